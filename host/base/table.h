// A hash table from names to numbers. A zeroed table is empty. It borrows the names' text.
#ifndef EAC_BASE_TABLE_H
#define EAC_BASE_TABLE_H

#include "base/job.h"

#define TABLE_ABSENT UINT32_MAX

typedef struct TableEntry {
    const char *text;
    uint32_t length;
    uint32_t value;
} TableEntry;

typedef struct Table {
    TableEntry *entries;
    size_t capacity;
    size_t count;
} Table;

uint32_t table_get(const Table *table, Name name);

// Where the name's value is kept: TABLE_ABSENT at first. Valid until the next call.
uint32_t *table_place(Job *job, Table *table, Name name);

#endif
