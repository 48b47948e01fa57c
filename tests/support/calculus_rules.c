#include "support/calculus_rules.h"

#include "support/testing.h"

enum { MOST_STEPS = 300, MOST_NODES = 600, FIRST_FRESH_NAME = 1000 };

typedef VECTOR(Tree **) Slots;

static Tree *tree_new(Job *job, Tree value) {
    Tree *tree = JOB_NEW(job, Tree);
    *tree = value;
    return tree;
}

static Tree *variable(Job *job, uint32_t name) {
    return tree_new(job, (Tree){TREE_VARIABLE, .names = {name}});
}

static Tree *lambda(Job *job, uint32_t name, Tree *body) {
    return tree_new(job, (Tree){TREE_LAMBDA, .names = {name}, .parts = {body}});
}

static Tree *apply(Job *job, Tree *function, Tree *argument) {
    return tree_new(job, (Tree){TREE_APPLY, .parts = {function, argument}});
}

static Tree *pair(Job *job, char label, Tree *left, Tree *right) {
    return tree_new(job, (Tree){TREE_PAIR, label, .parts = {left, right}});
}

// Binds `name` and the name after it.
static Tree *let(Job *job, char label, uint32_t name, Tree *value, Tree *body) {
    return tree_new(job, (Tree){TREE_LET, label, {name, name + 1}, {value, body}});
}

// Appends the slot, and every slot below it.
static void add_slots(Job *job, Tree **top, Slots *slots) {
    size_t next = slots->count;
    VECTOR_PUSH(job, *slots, top);
    for (; next < slots->count; next++) {
        Tree *tree = *slots->items[next];
        for (int i = 0; i < 2 && tree->parts[i]; i++) {
            VECTOR_PUSH(job, *slots, &tree->parts[i]);
        }
    }
}

static bool is_variable(const Tree *tree, uint32_t name) {
    return tree->kind == TREE_VARIABLE && tree->names[0] == name;
}

static Tree *binder_among(const Slots *slots, uint32_t name) {
    for (size_t i = 0; name && i < slots->count; i++) {
        Tree *tree = *slots->items[i];
        if (tree->kind != TREE_VARIABLE && (tree->names[0] == name || tree->names[1] == name)) {
            return tree;
        }
    }
    return NULL;
}

// Random trees

typedef struct Around {
    uint32_t name;
    const struct Around *outer;
} Around;

typedef struct Hole {
    Tree **slot;
    uint32_t size;
    const Around *around;
} Hole;

typedef struct Grower {
    Job *job;
    uint64_t *seed;
    TreeRecipe recipe;
    uint32_t name_count;
    VECTOR(Hole) holes;
    bool used[FIRST_FRESH_NAME];
} Grower;

static const Around *bind_name(Grower *grower, const Around *outer) {
    Around *around = JOB_NEW(grower->job, Around);
    *around = (Around){++grower->name_count, outer};
    return around;
}

static void grow_branch(Grower *grower, Hole hole) {
    static const TreeKind kinds[] = {TREE_LAMBDA, TREE_LAMBDA, TREE_LAMBDA, TREE_APPLY,
                                     TREE_APPLY,  TREE_PAIR,   TREE_LET};
    Tree *tree = JOB_NEW(grower->job, Tree);
    *hole.slot = tree;
    tree->kind = kinds[random_below(grower->seed, grower->recipe.pairs ? COUNT_OF(kinds) : 5)];
    if (tree->kind == TREE_LAMBDA) {
        const Around *inside = bind_name(grower, hole.around);
        tree->names[0] = inside->name;
        VECTOR_PUSH(grower->job, grower->holes, (Hole){&tree->parts[0], hole.size - 1, inside});
        return;
    }
    uint32_t label =
        tree->kind == TREE_APPLY ? 0 : random_below(grower->seed, grower->recipe.labels);
    tree->label = (char)(label ? 'A' + label - 1 : 0);
    const Around *inside = hole.around;
    for (int i = 0; i < 2 && tree->kind == TREE_LET; i++) {
        inside = bind_name(grower, inside);
        tree->names[i] = inside->name;
    }
    uint32_t left = random_below(grower->seed, hole.size);
    VECTOR_PUSH(grower->job, grower->holes, (Hole){&tree->parts[0], left, hole.around});
    VECTOR_PUSH(grower->job, grower->holes, (Hole){&tree->parts[1], hole.size - 1 - left, inside});
}

static Tree *grow_leaf(Grower *grower, const Around *around) {
    uint32_t name = 0;
    if (grower->name_count && random_below(grower->seed, 100) < grower->recipe.stray_percent) {
        name = 1 + random_below(grower->seed, grower->name_count);
    }
    for (; around && (!name || grower->used[name]); around = around->outer) {
        name = random_below(grower->seed, 3) ? around->name : 0;
    }
    if (!name || grower->used[name]) {
        name = ++grower->name_count;
        grower->used[name] = true;
        return lambda(grower->job, name, variable(grower->job, name));
    }
    grower->used[name] = !grower->recipe.reuse;
    return variable(grower->job, name);
}

Tree *tree_random(Job *job, uint64_t *seed, TreeRecipe recipe) {
    Grower grower = {.job = job, .recipe = recipe};
    grower.seed = seed;
    Tree *tree = NULL;
    VECTOR_PUSH(job, grower.holes, (Hole){&tree, recipe.size, NULL});
    for (size_t i = 0; i < grower.holes.count; i++) {
        if (grower.holes.items[i].size) {
            grow_branch(&grower, grower.holes.items[i]);
        }
    }
    for (size_t i = 0; i < grower.holes.count; i++) {
        if (!grower.holes.items[i].size) {
            *grower.holes.items[i].slot = grow_leaf(&grower, grower.holes.items[i].around);
        }
    }
    return tree;
}

// Text

// In a pattern, 0 and 1 are the parts, x and y the names, and @ the label.
const char *tree_text(Job *job, Tree *tree, Calculus calculus) {
    static const char *const patterns[][TREE_LET + 1] = {
        [CALCULUS_ULTIMATE] = {"x", "{x} 0", "(0 1)", "[@0,1]", "let [@x,y] = 0; 1"},
        [CALCULUS_ABSTRACT] = {"x", "λx. 0", "(0 1)", "(0, 1)", "let (x, y) = 0 in 1"},
    };
    typedef struct Writing {
        const Tree *tree;
        const char *rest;
    } Writing;
    VECTOR(Writing) stack = {0};
    Text text = {0};
    VECTOR_PUSH(job, stack, (Writing){tree, patterns[calculus][tree->kind]});
    while (stack.count) {
        const Tree *top = VECTOR_LAST(stack).tree;
        char c = *VECTOR_LAST(stack).rest++;
        if (c == '\0') {
            stack.count--;
        } else if (c == '0' || c == '1') {
            const Tree *part = top->parts[c - '0'];
            VECTOR_PUSH(job, stack, (Writing){part, patterns[calculus][part->kind]});
        } else if (c == 'x' || c == 'y') {
            text_format(job, &text, "v%u", top->names[c - 'x']);
        } else if (c != '@') {
            text_append(job, &text, &c, 1);
        } else if (top->label) {
            text_format(job, &text, "%c|", top->label);
        }
    }
    return text_string(job, &text);
}

Tree *tree_parse(Job *job, const char *text, Calculus calculus) {
    Phrase *phrase = calculi_parse_term(job, calculus, source_of(job, text), NULL);
    calculi_check_term(job, calculus, &(Book){0}, phrase, &(Labels){0});
    Tree **trees = JOB_ARRAY(job, Tree *, phrase->nodes.count);
    for (size_t i = 0; i < phrase->nodes.count; i++) {
        Syntax node = phrase->nodes.items[i];
        char label = (char)(node.label ? span_name(node.span).text[0] : 0);
        switch (node.kind) {
        case SYNTAX_LAMBDA:
            trees[i] = lambda(job, node.binder + 1, trees[node.left]);
            break;
        case SYNTAX_APPLY:
            trees[i] = apply(job, trees[node.left], trees[node.right]);
            break;
        case SYNTAX_PAIR:
            trees[i] = pair(job, label, trees[node.left], trees[node.right]);
            break;
        case SYNTAX_PROJECTION:
            trees[i] = let(job, label, node.binder + 1, trees[node.left], trees[node.right]);
            break;
        default:
            trees[i] = variable(job, node.kind == SYNTAX_VARIABLE ? node.binder + 1 : 0);
        }
    }
    return trees[phrase->nodes.count - 1];
}

typedef VECTOR(Tree *) Trees;

static size_t position_in(const Trees *trees, const Tree *tree) {
    size_t position = 0;
    while (position < trees->count && trees->items[position] != tree) {
        position++;
    }
    return position;
}

// In prefix order, but with each projection and its value just after its first use.
static Trees walk_by_use(Job *job, Tree *root, const Slots *all) {
    Trees order = {0};
    Trees stack = {0};
    VECTOR_PUSH(job, stack, root);
    while (stack.count) {
        Tree *tree = VECTOR_POP(stack);
        if (tree->kind != TREE_LET) {
            VECTOR_PUSH(job, order, tree);
        }
        for (int i = 1; i >= (tree->kind == TREE_LET); i--) {
            if (tree->parts[i]) {
                VECTOR_PUSH(job, stack, tree->parts[i]);
            }
        }
        Tree *binder = tree->kind == TREE_VARIABLE ? binder_among(all, tree->names[0]) : NULL;
        if (binder && binder->kind == TREE_LET && position_in(&order, binder) == order.count) {
            VECTOR_PUSH(job, order, binder);
            VECTOR_PUSH(job, stack, binder->parts[0]);
        }
    }
    return order;
}

const char *tree_signature(Job *job, Tree *tree) {
    Slots all = {0};
    add_slots(job, &tree, &all);
    Trees order = walk_by_use(job, tree, &all);
    Text text = {0};
    for (size_t i = 0; i < order.count; i++) {
        const Tree *node = order.items[i];
        if (node->kind != TREE_VARIABLE) {
            text_format(job, &text, "%c%c ", " \\@,$"[node->kind],
                        node -> label ? node -> label : '_');
            continue;
        }
        const Tree *binder = binder_among(&all, node->names[0]);
        size_t position = position_in(&order, binder);
        if (binder && position < order.count) {
            text_format(job, &text, "%zu.%d ", position, binder->names[1] == node->names[0]);
        } else {
            text_add(job, &text, "* ");
        }
    }
    return text_string(job, &text);
}

// Rewriting

typedef struct Rewriter {
    Job *job;
    Trees roots; // the term, then values that are discarded (or are about to be substituted)
    Slots slots;
    uint32_t next_name;
    TreeEnding ending;
} Rewriter;

typedef struct Substitution {
    uint32_t name;
    Tree *value;
} Substitution;

static void list_slots(Rewriter *rewriter) {
    rewriter->slots.count = 0;
    for (size_t i = 0; i < rewriter->roots.count; i++) {
        if (rewriter->roots.items[i]) {
            add_slots(rewriter->job, &rewriter->roots.items[i], &rewriter->slots);
        }
    }
}

static Tree *deep_copy(Rewriter *rewriter, Tree *original) {
    Job *job = rewriter->job;
    Slots inside = {0};
    add_slots(job, &original, &inside);
    Tree *copy = original;
    Slots made = {0};
    VECTOR_PUSH(job, made, &copy);
    for (size_t next = 0; next < made.count; next++) {
        Tree *tree = tree_new(job, **made.items[next]);
        *made.items[next] = tree;
        for (int i = 0; i < 2; i++) {
            // Every name so far is below next_name, so these are fresh.
            tree->names[i] += binder_among(&inside, tree->names[i]) ? rewriter->next_name : 0;
            if (tree->parts[i]) {
                VECTOR_PUSH(job, made, &tree->parts[i]);
            }
        }
    }
    rewriter->next_name *= 2;
    for (size_t i = 0; i < rewriter->slots.count; i++) {
        const Tree *outside = *rewriter->slots.items[i];
        if (outside->kind == TREE_VARIABLE && binder_among(&inside, outside->names[0])) {
            rewriter->ending = TREE_TORN_COPY;
        }
    }
    if (rewriter->next_name > UINT32_MAX / 4) {
        rewriter->ending = TREE_TOO_LONG;
    }
    return copy;
}

// The value is a root, and stays one if no variable takes it.
static void substitute(Rewriter *rewriter, uint32_t name, size_t root) {
    Tree *value = rewriter->roots.items[root];
    rewriter->slots.count = 0;
    add_slots(rewriter->job, &value, &rewriter->slots);
    for (size_t i = 0; i < rewriter->slots.count; i++) {
        if (is_variable(*rewriter->slots.items[i], name)) {
            rewriter->ending = TREE_CIRCULAR;
        }
    }
    rewriter->roots.items[root] = NULL;
    list_slots(rewriter);
    Slots uses = {0};
    for (size_t i = 0; i < rewriter->slots.count; i++) {
        if (is_variable(*rewriter->slots.items[i], name)) {
            VECTOR_PUSH(rewriter->job, uses, rewriter->slots.items[i]);
        }
    }
    for (size_t i = 1; i < uses.count && rewriter->ending == TREE_NORMAL; i++) {
        *uses.items[i] = deep_copy(rewriter, value);
    }
    *(uses.count ? uses.items[0] : &rewriter->roots.items[root]) = value;
}

static bool is_redex(const Tree *tree) {
    return (tree->kind == TREE_APPLY || tree->kind == TREE_LET) &&
           tree->parts[0]->kind != TREE_VARIABLE && tree->parts[0]->kind != TREE_APPLY;
}

// These two return the new term, with the substitutions in `to_do`. Names from `n` on are fresh.
static Tree *rewrite_application(Job *job, const Tree *tree, uint32_t n, Substitution *to_do) {
    Tree *function = tree->parts[0];
    Tree *argument = tree->parts[1];
    switch (function->kind) {
    case TREE_LAMBDA: // app-lam
        to_do[0] = (Substitution){function->names[0], argument};
        return function->parts[0];
    case TREE_PAIR: // app-par
        return let(job, function->label, n, argument,
                   pair(job, function->label, apply(job, function->parts[0], variable(job, n)),
                        apply(job, function->parts[1], variable(job, n + 1))));
    default: // app-let
        function->parts[1] = apply(job, function->parts[1], argument);
        return function;
    }
}

static Tree *rewrite_projection(Job *job, Tree *tree, uint32_t n, Substitution *to_do) {
    Tree *value = tree->parts[0];
    Tree *body = tree->parts[1];
    char label = tree->label;
    if (value->kind == TREE_LET) { // let-let
        tree->parts[0] = value->parts[1];
        value->parts[1] = tree;
        return value;
    }
    for (uint32_t i = 0; i < 2; i++) {
        to_do[i].name = tree->names[i];
        if (value->kind == TREE_LAMBDA) {
            to_do[i].value = lambda(job, n + 2 + i, variable(job, n + i));
        } else if (value->label == label) {
            to_do[i].value = value->parts[i];
        } else {
            to_do[i].value =
                pair(job, value->label, variable(job, n + i), variable(job, n + 2 + i));
        }
    }
    if (value->kind == TREE_LAMBDA) { // let-lam
        to_do[2] = (Substitution){value->names[0],
                                  pair(job, label, variable(job, n + 2), variable(job, n + 3))};
        return let(job, label, n, value->parts[0], body);
    }
    if (value->label == label) { // let-par
        return body;
    }
    return let(job, label, n, value->parts[0], let(job, label, n + 2, value->parts[1], body));
}

static void rewrite_at(Rewriter *rewriter, Tree **slot) {
    Job *job = rewriter->job;
    Substitution to_do[3] = {0};
    *slot = (*slot)->kind == TREE_APPLY
                ? rewrite_application(job, *slot, rewriter->next_name, to_do)
                : rewrite_projection(job, *slot, rewriter->next_name, to_do);
    rewriter->next_name += 4;
    size_t first = rewriter->roots.count;
    for (size_t i = 0; i < COUNT_OF(to_do) && to_do[i].value; i++) {
        VECTOR_PUSH(job, rewriter->roots, to_do[i].value);
    }
    for (size_t i = 0; i < COUNT_OF(to_do) && to_do[i].value; i++) {
        substitute(rewriter, to_do[i].name, first + i);
    }
}

static bool awaits_itself(const Slots *slots, const Tree *projection) {
    const Tree *at = projection;
    for (size_t hops = 0; hops < slots->count; hops++) {
        at = at->kind == TREE_VARIABLE ? binder_among(slots, at->names[0]) : at->parts[0];
        if (!at || at->kind == TREE_LAMBDA || at == projection) {
            break;
        }
    }
    return at == projection;
}

static Tree **choose_redex(const Slots *slots, uint64_t *seed) {
    Tree **chosen = NULL;
    uint32_t found = 0;
    for (size_t i = 0; i < slots->count; i++) {
        if (is_redex(*slots->items[i]) && random_below(seed, ++found) == 0) {
            chosen = slots->items[i];
        }
    }
    return chosen;
}

TreeEnding tree_normalize(Job *job, uint64_t *seed, bool keep_discarded, Tree **tree) {
    Rewriter rewriter = {.job = job, .next_name = FIRST_FRESH_NAME};
    VECTOR_PUSH(job, rewriter.roots, *tree);
    for (int steps = 0; rewriter.ending == TREE_NORMAL; steps++) {
        list_slots(&rewriter);
        Tree **redex = choose_redex(&rewriter.slots, seed);
        if (!redex) {
            break;
        }
        if (steps == MOST_STEPS || rewriter.slots.count > MOST_NODES) {
            return TREE_TOO_LONG;
        }
        rewrite_at(&rewriter, redex);
        rewriter.roots.count = keep_discarded ? rewriter.roots.count : 1;
    }
    *tree = rewriter.roots.items[0];
    for (size_t i = 1; i < rewriter.roots.count; i++) {
        if (rewriter.roots.items[i]) {
            *tree = let(job, 0, rewriter.next_name, rewriter.roots.items[i], *tree);
        }
    }
    for (size_t i = 0; i < rewriter.slots.count && rewriter.ending == TREE_NORMAL; i++) {
        const Tree *node = *rewriter.slots.items[i];
        if (node->kind == TREE_LET && awaits_itself(&rewriter.slots, node)) {
            rewriter.ending = TREE_CIRCULAR;
        }
    }
    return rewriter.ending;
}
