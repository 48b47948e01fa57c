#include "net/binders.h"

typedef struct IndexEntry {
    struct {
        const Node *lambda;
        uint64_t hash;
    } key;
    uint32_t depth;
} IndexEntry;

static IndexEntry entry_for(Job *job, Paths *paths, const Node *lambda, const Choices *stacks,
                            uint32_t count) {
    uint64_t hash = 0;
    for (uint32_t level = 0; level < count; level++) {
        hash = paths_mix(hash, paths_hash(job, paths, stacks[level]));
    }
    return (IndexEntry){{lambda, hash}, 0};
}

static bool was_entered_this_way(Job *job, const Binders *binders, Paths *paths, uint32_t depth) {
    const OpenLambda *lambda = &binders->open.items[depth];
    uint32_t count = paths_levels_in_use(paths, header_level(lambda->node->header));
    bool same = count == lambda->saved_count;
    for (uint32_t level = 0; same && level < count; level++) {
        same = paths_equal(job, paths, binders->saved.items[lambda->saved_at + level],
                           paths->stacks.items[level]);
    }
    return same;
}

static void index_shadowed(Job *job, Binders *binders, Paths *paths, const Node *lambda) {
    for (Port note = binders->open.items[lambda->first - 1].shadowed;
         note != SPENT && !binders->open.items[note - 1].is_indexed;) {
        OpenLambda *open = &binders->open.items[note - 1];
        const Choices *saved = open->saved_count ? &binders->saved.items[open->saved_at] : NULL;
        IndexEntry entry = entry_for(job, paths, lambda, saved, open->saved_count);
        IndexEntry *kept =
            table_intern(job, &binders->index, &entry, sizeof entry.key, sizeof entry);
        kept->depth = note - 1;
        open->is_indexed = true;
        note = open->shadowed;
    }
}

uint32_t binders_find(Job *job, Binders *binders, Paths *paths, const Node *lambda) {
    uint32_t depth = lambda->first - 1;
    if (was_entered_this_way(job, binders, paths, depth)) {
        return depth;
    }
    index_shadowed(job, binders, paths, lambda);
    IndexEntry wanted = entry_for(job, paths, lambda, paths->stacks.items,
                                  paths_levels_in_use(paths, header_level(lambda->header)));
    const IndexEntry *found = table_find(&binders->index, &wanted, sizeof wanted.key);
    if (found && found->depth < depth && binders->open.items[found->depth].node == lambda &&
        was_entered_this_way(job, binders, paths, found->depth)) {
        return found->depth;
    }
    // Two hashes are alike.
    while (binders->open.items[depth].shadowed &&
           !was_entered_this_way(job, binders, paths, depth)) {
        depth = binders->open.items[depth].shadowed - 1;
    }
    return depth;
}
