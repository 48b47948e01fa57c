#include "outbox.h"

#include <stdlib.h>
#include <string.h>

static size_t size_of(const char *text) {
    return text ? strlen(text) + 1 : 0;
}

// One allocation holds the diagnostic and its strings.
static eac_diagnostic *copy_diagnostic(const eac_diagnostic *original) {
    eac_diagnostic fields = *original;
    const char **texts[] = {&fields.message, &fields.heading, &fields.hint, &fields.file,
                            &fields.excerpt};
    enum { TEXT_COUNT = sizeof texts / sizeof *texts };
    size_t size = sizeof fields;
    for (size_t i = 0; i < TEXT_COUNT; i++) {
        size += size_of(*texts[i]);
    }
    eac_diagnostic *copy = malloc(size);
    if (!copy) {
        return NULL;
    }
    char *end = (char *)(copy + 1);
    for (size_t i = 0; i < TEXT_COUNT; i++) {
        size = size_of(*texts[i]);
        *texts[i] = size ? memcpy(end, *texts[i], size) : NULL;
        end += size;
    }
    *copy = fields;
    return copy;
}

bool diagnostics_prepend(eac_diagnostic **copy, const eac_diagnostic *list) {
    for (; list; list = list->next) {
        eac_diagnostic *one = copy_diagnostic(list);
        if (!one) {
            return false;
        }
        one->next = *copy;
        *copy = one;
        copy = (eac_diagnostic **)&one->next;
    }
    return true;
}

void diagnostics_free(eac_diagnostic *copy) {
    while (copy) {
        eac_diagnostic *next = (eac_diagnostic *)copy->next;
        free(copy);
        copy = next;
    }
}

// Returns NULL if memory is short, and `items` is then as it was.
static void *reserve(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    if (wanted <= *capacity) {
        return items;
    }
    size_t grown = wanted > 2 * *capacity ? wanted : 2 * *capacity;
    items = realloc(items, grown * item_size);
    *capacity = items ? grown : *capacity;
    return items;
}

bool outbox_add(Outbox *outbox, const eac_result *result) {
    const char *name = result->name ? result->name : "";
    SavedResult saved = {result->status, result->engine, result->index,          outbox->length,
                         strlen(name),   result->length, .stats = *result->stats};
    strncat(saved.device, result->device ? result->device : "", sizeof saved.device - 1);
    size_t end = saved.start + saved.name_length + saved.text_length;
    SavedResult *results =
        reserve(outbox->results, &outbox->capacity, outbox->count + 1, sizeof saved);
    outbox->results = results ? results : outbox->results;
    char *bytes = reserve(outbox->bytes, &outbox->room, end + 1, 1);
    outbox->bytes = bytes ? bytes : outbox->bytes;
    if (!results || !bytes || !diagnostics_prepend(&saved.diagnostics, result->host_reason) ||
        !diagnostics_prepend(&saved.diagnostics, result->diagnostics)) {
        diagnostics_free(saved.diagnostics);
        return false;
    }
    memcpy(bytes + saved.start, name, saved.name_length + 1);
    memcpy(bytes + saved.start + saved.name_length, result->text, saved.text_length);
    outbox->length = end;
    results[outbox->count++] = saved;
    return true;
}

void outbox_clear(Outbox *outbox) {
    for (size_t i = 0; i < outbox->count; i++) {
        diagnostics_free(outbox->results[i].diagnostics);
    }
    outbox->count = outbox->length = 0;
}

void outbox_free(Outbox *outbox) {
    outbox_clear(outbox);
    free(outbox->results);
    free(outbox->bytes);
    *outbox = (Outbox){0};
}
