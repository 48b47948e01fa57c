// From a term to the machine's code. [x = a] b becomes ([x] b a), and so does a `cpy`, with a check
// around its value. Boxes vanish, unless they are to be checked too.
#include "base/table.h"
#include "term/need_machine.h"

typedef struct PendingArgument {
    const Term *term;
    uint32_t application; // the instruction whose argument this is
    bool is_checked;      // the argument is the value of `term`, a duplication or a `cpy`
} PendingArgument;

typedef struct Global {
    const Term *term;
    uint32_t thunk;
} Global;

typedef struct NeedCompiler {
    NeedMachine *machine;
    NeedChecks checks;
    VECTOR(PendingArgument) parts;
    VECTOR(Global) globals; // still to be compiled
    Table thunks;           // by the definition's address
    Table applications;     // likewise
} NeedCompiler;

static uint32_t add_cell(NeedMachine *machine, NeedValueKind kind) {
    if (!machine->free_count) {
        need_grow(machine, (size_t)machine->cell_count * 2);
    }
    return need_store(machine, (NeedValue){kind, 0, 0});
}

static uint32_t add_global(NeedCompiler *compiler, const Term *term) {
    uint32_t thunk = add_cell(compiler->machine, VALUE_THUNK);
    VECTOR_PUSH(compiler->machine->job, compiler->globals, (Global){term, thunk});
    return thunk;
}

// The cell that all uses of a reference share, or all of an application of one.
static uint32_t cell_of(NeedCompiler *compiler, const Term *use) {
    const Term *reference = use;
    while (reference->kind == TERM_APP) {
        reference = reference->left;
    }
    Name address = {(const char *)&reference->definition, sizeof(const Definition *)};
    Table *table = use == reference ? &compiler->thunks : &compiler->applications;
    uint32_t *cell = table_place(compiler->machine->job, table, address);
    if (*cell == TABLE_ABSENT) {
        *cell = use == reference ? add_global(compiler, reference->definition->term)
                                 : add_cell(compiler->machine, VALUE_UNSET);
    }
    return *cell;
}

static uint32_t emit(NeedMachine *machine, TermKind kind, uint32_t operand) {
    if (machine->code.count == machine->code.capacity) {
        job_poll(machine->job);
        if (machine->code.count > INT32_MAX) {
            job_exhausted(machine->job, RESOURCE_MEMORY);
        }
    }
    VECTOR_PUSH(machine->job, machine->code, (Instruction){.kind = kind, .operand = operand});
    return (uint32_t)machine->code.count - 1;
}

static void emit_application(NeedCompiler *compiler, const Term *argument) {
    uint32_t application = emit(compiler->machine, TERM_APP, 0);
    VECTOR_PUSH(compiler->machine->job, compiler->parts,
                (PendingArgument){argument, application, false});
}

static uint32_t emit_with_origin(NeedMachine *machine, TermKind kind, uint32_t operand, Span span) {
    uint32_t instruction = emit(machine, kind, operand);
    VECTOR_PUSH(machine->job, machine->origins, (CodeOrigin){instruction, span});
    return instruction;
}

// Emits a duplication or a `cpy`, and returns its body.
static const Term *emit_binder(NeedCompiler *compiler, const Term *term) {
    bool is_checked = term->kind == TERM_CPY || compiler->checks == NEED_CHECKS_BOXES;
    emit_application(compiler, is_checked ? term : term->left);
    VECTOR_LAST(compiler->parts).is_checked = is_checked;
    emit(compiler->machine, TERM_LAM, 0);
    return term->right;
}

// Emits a form of numbers or pairs, and returns the part that comes next, if any.
static const Term *emit_primitive(NeedCompiler *compiler, const Term *term) {
    NeedMachine *machine = compiler->machine;
    uint32_t at = emit_with_origin(machine, term->kind, term->index, term->span);
    machine->code.items[at].op = (uint8_t)term->index;
    bool is_get = term->kind == TERM_GET;
    if (term_has_right(term->kind)) {
        VECTOR_PUSH(machine->job, compiler->parts,
                    (PendingArgument){is_get ? term->left : term->right, at, false});
    }
    for (TermKind part = TERM_FST; is_get && part <= TERM_SND; part++) {
        emit_with_origin(machine, part, 0, term->span);
        emit(machine, TERM_VAR, 0);
    }
    return is_get ? term->right : term->left;
}

// Emits a term down to its leftmost leaf, and leaves the arguments on the way for later.
static void emit_spine(NeedCompiler *compiler, const Term *term) {
    NeedMachine *machine = compiler->machine;
    while (term) {
        switch (term->kind) {
        case TERM_VAR:
            emit(machine, TERM_VAR, term->index);
            return;
        case TERM_REF:
            emit(machine, TERM_REF, cell_of(compiler, term));
            return;
        case TERM_APP:
            if (term->index == SAME_AT_EACH_USE) {
                emit(machine, INSTRUCTION_ONCE, cell_of(compiler, term));
            }
            emit_application(compiler, term->right);
            if (compiler->checks != NEED_CHECKS_NUMBERS) {
                emit_with_origin(machine, INSTRUCTION_CALLEE, 0, term->span);
            }
            term = term->left;
            break;
        case TERM_DUP:
        case TERM_CPY:
            term = emit_binder(compiler, term);
            break;
        case TERM_LAM:
        case TERM_BOX:
            if (compiler->checks == NEED_CHECKS_BOXES) {
                emit_with_origin(machine, term->kind, 0, term->span);
            } else if (term->kind == TERM_LAM) {
                emit(machine, TERM_LAM, 0);
            }
            term = term->left;
            break;
        default:
            term = emit_primitive(compiler, term);
        }
    }
}

static uint32_t uses_outside_binder(uint32_t uses) {
    return uses >> 1 | (uses & 1U << FAR_VARIABLE);
}

static void find_uses(Instruction *code, size_t count) {
    for (size_t i = count; i--;) {
        uint32_t operand = code[i].operand;
        if (code[i].kind == TERM_VAR) {
            code[i].uses = 1U << (operand < FAR_VARIABLE ? operand : FAR_VARIABLE);
        } else if (code[i].kind == TERM_LAM) {
            code[i].uses = uses_outside_binder(code[i + 1].uses);
        } else if (instruction_has_right(code[i].kind) && code[i].kind != TERM_GET) {
            code[i].uses = code[i + 1].uses | code[operand].uses;
        } else if (code[i].kind == TERM_GET) {
            code[i].uses = uses_outside_binder(uses_outside_binder(code[i + GET_BODY].uses)) |
                           code[operand].uses;
        } else if (!term_is_leaf(code[i].kind)) {
            code[i].uses = code[i + 1].uses;
        }
    }
}

uint32_t need_compile(NeedMachine *machine, const Term *term, NeedChecks checks) {
    Job *job = machine->job;
    NeedCompiler compiler = {.machine = machine, .checks = checks};
    uint32_t root = add_global(&compiler, term);
    while (compiler.globals.count) {
        Global global = VECTOR_POP(compiler.globals);
        machine->cells[global.thunk].value.first = (uint32_t)machine->code.count;
        emit_spine(&compiler, global.term);
        while (compiler.parts.count) {
            PendingArgument part = VECTOR_POP(compiler.parts);
            machine->code.items[part.application].operand = (uint32_t)machine->code.count;
            if (part.is_checked) {
                emit_with_origin(machine, part.term->kind, 0, part.term->span);
                part.term = part.term->left;
            }
            emit_spine(&compiler, part.term);
        }
    }
    find_uses(machine->code.items, machine->code.count);
    VECTOR_RELEASE(job, compiler.parts);
    VECTOR_RELEASE(job, compiler.globals);
    return root;
}
