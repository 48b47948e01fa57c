#include "base/table.h"

enum { FIRST_CAPACITY = 32 };

// FNV-1a, with the high half folded in because only the low bits pick an entry.
static size_t hash(Name name) {
    uint64_t state = 0xCBF29CE484222325U;
    for (uint32_t i = 0; i < name.length; i++) {
        state = (state ^ (unsigned char)name.text[i]) * 0x100000001B3U;
    }
    return (size_t)(state ^ (state >> 32));
}

static TableEntry *probe(const Table *table, Name name) {
    for (size_t i = hash(name);; i++) {
        TableEntry *entry = &table->entries[i & (table->capacity - 1)];
        if (!entry->text || name_equal((Name){entry->text, entry->length}, name)) {
            return entry;
        }
    }
}

static void grow(Job *job, Table *table) {
    Table old = *table;
    size_t capacity = old.capacity ? old.capacity * 2 : FIRST_CAPACITY;
    *table = (Table){JOB_ARRAY(job, TableEntry, capacity), capacity, old.count};
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.entries[i].text) {
            *probe(table, (Name){old.entries[i].text, old.entries[i].length}) = old.entries[i];
        }
    }
    job_release(job, old.entries, old.capacity * sizeof(TableEntry));
}

uint32_t table_get(const Table *table, Name name) {
    if (!table->count) {
        return TABLE_ABSENT;
    }
    const TableEntry *entry = probe(table, name);
    return entry->text ? entry->value : TABLE_ABSENT;
}

uint32_t *table_place(Job *job, Table *table, Name name) {
    if (table->count * 2 >= table->capacity) {
        grow(job, table);
    }
    TableEntry *entry = probe(table, name);
    if (!entry->text) {
        *entry = (TableEntry){name.text, name.length, TABLE_ABSENT};
        table->count++;
    }
    return &entry->value;
}
