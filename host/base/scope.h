// The binders in scope while a parser reads a term. A zeroed scope is empty.
#ifndef EAC_BASE_SCOPE_H
#define EAC_BASE_SCOPE_H

#include "base/table.h"
#include "base/vector.h"

typedef struct Binding {
    Name name;
    uint32_t shadowed; // the position of the binding that this one hides, or TABLE_ABSENT
} Binding;

typedef struct Scope {
    VECTOR(Binding) bindings; // outermost first
    Table innermost;
} Scope;

static inline void scope_push(Job *job, Scope *scope, Name name) {
    uint32_t *innermost = table_place(job, &scope->innermost, name);
    VECTOR_PUSH(job, scope->bindings, (Binding){name, *innermost});
    *innermost = (uint32_t)scope->bindings.count - 1;
}

static inline void scope_pop(Job *job, Scope *scope) {
    Binding binding = VECTOR_POP(scope->bindings);
    *table_place(job, &scope->innermost, binding.name) = binding.shadowed;
}

// The position of the name's binding, past `skip` inner ones of that name, or TABLE_ABSENT.
static inline uint32_t scope_find(const Scope *scope, Name name, uint32_t skip) {
    uint32_t position = table_get(&scope->innermost, name);
    for (; skip && position != TABLE_ABSENT; skip--) {
        position = scope->bindings.items[position].shadowed;
    }
    return position;
}

#endif
