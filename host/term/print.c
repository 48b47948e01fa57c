// One pass over the tokens, writing straight into the text. Only a term with parts still to come
// has a frame: a last part just inherits the brackets that are owed, so a numeral needs no stack.
#include "term/print.h"

#include "base/table.h"
#include "kernels/arithmetic.h"
#include "term/decode.h"

#include <stdio.h>

// A few bytes that are copied as one word, whatever their length.
typedef struct ShortText {
    char bytes[7];
    uint8_t length;
} ShortText;

#define PIECE(literal)                                                                             \
    { literal, sizeof(literal) - 1 }

typedef struct Spelling {
    ShortText lambda[2]; // before and after the name
    ShortText duplication[2];
    ShortText after_value;
    ShortText box;
    bool juxtaposes;    // brackets only where they are needed
    bool joins_lambdas; // \a b -> t
    bool avoids_keywords;
} Spelling;

#define BRACKETED_DUPLICATION {PIECE("["), PIECE(" = ")}, PIECE("] "), PIECE("|")

static const Spelling SPELLINGS[] = {
    [NOTATION_EAC] = {{PIECE("["), PIECE("] ")}, BRACKETED_DUPLICATION, false, false, false},
    [NOTATION_EAC_NPM] = {{PIECE("["), PIECE("] ")},
                          {PIECE("dup "), PIECE(" = ")},
                          PIECE(" "),
                          PIECE("#"),
                          false,
                          false,
                          true},
    [NOTATION_BRACES] = {{PIECE("{"), PIECE("} ")}, BRACKETED_DUPLICATION, false, false, true},
    [NOTATION_GREEK] = {{PIECE("λ"), PIECE(". ")}, BRACKETED_DUPLICATION, false, false, true},
    [NOTATION_BACKSLASH] = {{PIECE("\\"), PIECE(".")}, BRACKETED_DUPLICATION, true, false, true},
    [NOTATION_TEXTBOOK] = {{PIECE("λ"), PIECE(".")}, BRACKETED_DUPLICATION, true, false, true},
    [NOTATION_ARROW] = {{PIECE("\\"), PIECE(" -> ")}, BRACKETED_DUPLICATION, true, true, true},
    [NOTATION_TYPE_THEORY] = {{PIECE("λ"), PIECE(". ")},
                              {PIECE("dup "), PIECE(" = ")},
                              PIECE("; "),
                              PIECE("#"),
                              false,
                              false,
                              true},
    [NOTATION_FMC] = {{PIECE("{"), PIECE("} ")},
                      {PIECE("dup "), PIECE(" = ")},
                      PIECE(" "),
                      PIECE("#"),
                      false,
                      true,
                      true},
};

const char *print_operator_name(uint32_t op) {
    static const char *const NAMES[OPERATOR_COUNT] = {
        [OP_ADD] = "+",          [OP_SUBTRACT] = "-", [OP_MULTIPLY] = "*", [OP_DIVIDE] = "/",
        [OP_REMAINDER] = "%",    [OP_POWER] = "**",   [OP_ROOT] = "^^",    [OP_AND] = "&",
        [OP_OR] = "|",           [OP_XOR] = "^",      [OP_NOT] = "~",      [OP_SHIFT_LEFT] = "<<",
        [OP_SHIFT_RIGHT] = ">>", [OP_LESS] = "<",     [OP_GREATER] = ">",  [OP_EQUAL] = "=="};
    assert(op < OPERATOR_COUNT);
    return NAMES[op];
}

typedef enum PrintFrameKind {
    FRAME_SPINE,
    FRAME_DUPLICATION,
    FRAME_LIST,
    FRAME_COPY,
    FRAME_GET,
    FRAME_PAIR,
    FRAME_OPERATOR, // plus the Operator
} PrintFrameKind;

typedef struct PrintFrame {
    uint32_t kind; // a PrintFrameKind
    uint32_t depth;
    size_t parts_left;
    size_t owed; // closing brackets, after the last part
} PrintFrame;

typedef struct FormPrinter {
    Job *job;
    Text *text;
    const Spelling *spelling;
    bool is_fmc;
    bool is_erased; // so that a numeral or a string with no boxes is written as one
    FreeNames free;
    Table taken;             // the free names
    VECTOR(ShortText) names; // by depth, past the free names
    uint32_t next_name;
    VECTOR(PrintFrame) frames;
} FormPrinter;

// What changes at every token, apart from the FormPrinter so that it can live in registers.
typedef struct PrintCursor {
    char *out;
    char *end;
    uint32_t depth;
    size_t owed;
    bool in_spine;
} PrintCursor;

// No token writes more than this, apart from free names and owed brackets.
enum { TOKEN_ROOM = 48, POLL_BYTES = 1 << 22 };

static ShortText numbered_name(uint32_t number) {
    ShortText name = {{0}, 0};
    for (uint64_t rest = (uint64_t)number + 1; rest; rest = (rest - 1) / 26) {
        name.bytes[name.length++] = (char)('a' + (rest - 1) % 26);
    }
    return name;
}

void print_binder_name(Job *job, uint32_t depth, Text *text) {
    ShortText name = numbered_name(depth);
    text_append(job, text, name.bytes, name.length);
}

static bool is_keyword(Name name) {
    static const char *const KEYWORDS[] = {"in", "let", "dup", "def", "eval", "conf"};
    for (size_t i = 0; name.length > 1 && i < COUNT_OF(KEYWORDS); i++) {
        if (name_equal(name, name_of(KEYWORDS[i]))) {
            return true;
        }
    }
    return false;
}

static bool is_fmc_keyword(Name name) {
    return name_is(name, "if") || name_is(name, "fst") || name_is(name, "snd") ||
           name_is(name, "get") || name_is(name, "cpy") || name_is(name, "inf");
}

static void add_name(FormPrinter *printer) {
    for (;;) {
        ShortText piece = numbered_name(printer->next_name++);
        Name name = {piece.bytes, piece.length};
        if (!(printer->spelling->avoids_keywords && is_keyword(name)) &&
            !(printer->is_fmc && is_fmc_keyword(name)) &&
            !(printer->free.count && table_get(&printer->taken, name) != TABLE_ABSENT)) {
            VECTOR_PUSH(printer->job, printer->names, piece);
            return;
        }
    }
}

// The text's own count moves only at the end, so a failure leaves it as it was.
static size_t checked_length(const FormPrinter *printer, const char *out) {
    size_t length = (size_t)(out - printer->text->items) - printer->text->count;
    if (printer->job->limits.output && length > printer->job->limits.output) {
        job_exhausted(printer->job, RESOURCE_OUTPUT);
    }
    return length;
}

static char *grow_text(FormPrinter *printer, const char *out, size_t more) {
    size_t length = checked_length(printer, out);
    job_poll(printer->job);
    VECTOR_RESERVE(printer->job, *printer->text, length + more);
    return printer->text->items + printer->text->count + length;
}

// The room ends early in a long text, so that the limits are looked at now and then.
static char *end_of_room(const Text *text, char *out, size_t wanted) {
    size_t room = (size_t)(text->items + text->capacity - out);
    return out + (room > wanted + POLL_BYTES ? wanted + POLL_BYTES : room);
}

static inline void make_room(FormPrinter *printer, PrintCursor *cursor, size_t bytes) {
    if ((size_t)(cursor->end - cursor->out) < bytes + TOKEN_ROOM) {
        cursor->out = grow_text(printer, cursor->out, bytes + TOKEN_ROOM);
        cursor->end = end_of_room(printer->text, cursor->out, bytes + TOKEN_ROOM);
    }
}

static inline void put_piece(PrintCursor *cursor, const ShortText *piece) {
    memcpy(cursor->out, piece, sizeof *piece);
    cursor->out += piece->length;
}

static inline void put_name(FormPrinter *printer, PrintCursor *cursor, Name name) {
    make_room(printer, cursor, name.length);
    memcpy(cursor->out, name.text, name.length);
    cursor->out += name.length;
}

static inline void put_binder(FormPrinter *printer, PrintCursor *cursor) {
    if (cursor->depth == printer->names.count) {
        add_name(printer);
    }
    put_piece(cursor, &printer->names.items[cursor->depth]);
}

static inline void put_variable(FormPrinter *printer, PrintCursor *cursor, uint32_t index) {
    if (index < cursor->depth) {
        put_piece(cursor, &printer->names.items[cursor->depth - 1 - index]);
    } else {
        FreeNames free = printer->free;
        put_name(printer, cursor, free.names[free.count - 1 - (index - cursor->depth)]);
    }
}

static inline void open_bracket(PrintCursor *cursor, bool needed) {
    if (needed) {
        *cursor->out++ = '(';
        cursor->owed++;
    }
    cursor->in_spine = false;
}

static inline void push_frame(FormPrinter *printer, PrintCursor *cursor, uint32_t kind,
                              size_t parts) {
    VECTOR_PUSH(printer->job, printer->frames,
                (PrintFrame){kind, cursor->depth, parts, cursor->owed});
    cursor->owed = 0;
}

// The functions that take `next`, the token after the one in hand, return the first one unread.
static inline const FormToken *put_lambda(FormPrinter *printer, PrintCursor *cursor,
                                          const FormToken *next) {
    const Spelling *spelling = printer->spelling;
    open_bracket(cursor, spelling->juxtaposes && cursor->in_spine);
    put_piece(cursor, &spelling->lambda[0]);
    for (;; next++) {
        put_binder(printer, cursor);
        cursor->depth++;
        if (!spelling->joins_lambdas || *next != TERM_LAM ||
            (printer->is_erased && decode_numeral(next).start)) {
            break;
        }
        *cursor->out++ = ' ';
        make_room(printer, cursor, 0);
    }
    put_piece(cursor, &spelling->lambda[1]);
    return next;
}

// (f (f (f …, as far as there is room. Long results are mostly this.
static inline const FormToken *put_iteration(const FormPrinter *printer, PrintCursor *cursor,
                                             const FormToken *next) {
    FormToken function = next[1];
    ShortText name = printer->names.items[cursor->depth - 1 - form_index(function)];
    while (next[0] == TERM_APP && next[1] == function && cursor->end - cursor->out >= TOKEN_ROOM) {
        *cursor->out++ = '(';
        put_piece(cursor, &name);
        *cursor->out++ = ' ';
        cursor->owed++;
        next += 2;
    }
    return next;
}

static inline const FormToken *put_spine(FormPrinter *printer, PrintCursor *cursor,
                                         const FormToken *next) {
    open_bracket(cursor, !printer->spelling->juxtaposes || cursor->in_spine);
    cursor->in_spine = true;
    if (form_kind(*next) == TERM_VAR) {
        put_variable(printer, cursor, form_index(*next));
        *cursor->out++ = ' ';
        bool repeats = next[1] == TERM_APP && next[2] == *next && form_index(*next) < cursor->depth;
        return repeats ? put_iteration(printer, cursor, next + 1) : next + 1;
    }
    size_t arguments = 1;
    for (; *next == TERM_APP; next++) {
        arguments++;
    }
    push_frame(printer, cursor, FRAME_SPINE, arguments);
    return next;
}

static inline void put_duplication(FormPrinter *printer, PrintCursor *cursor) {
    const Spelling *spelling = printer->spelling;
    open_bracket(cursor, spelling->juxtaposes && cursor->in_spine);
    put_piece(cursor, &spelling->duplication[0]);
    put_binder(printer, cursor);
    put_piece(cursor, &spelling->duplication[1]);
    push_frame(printer, cursor, FRAME_DUPLICATION, 1);
}

static inline void put_number(PrintCursor *cursor, uint32_t number) {
    for (uint32_t rest = number / 10; rest; rest /= 10) {
        cursor->out++;
    }
    char *digit = ++cursor->out;
    do {
        *--digit = (char)('0' + number % 10);
        number /= 10;
    } while (number);
}

// Numbers and pairs are written in one way in every notation. These functions take the cursor by
// value, so that the loop can keep its own in registers.

static void put_string(FormPrinter *printer, PrintCursor *cursor, FoldBody words) {
    *cursor->out++ = '"';
    for (size_t i = 1; i <= words.count; i++) {
        make_room(printer, cursor, 0);
        uint32_t word = form_number(words.start + i * STRING_WORD_TOKENS - FORM_NUMBER_TOKENS);
        for (; word; word >>= 8) {
            *cursor->out = (char)(word & 0xFFU);
            cursor->out += (word & 0xFFU) != 0;
        }
    }
    *cursor->out++ = '"';
}

typedef struct PrintStep {
    PrintCursor cursor;
    const FormToken *next;
    bool ends_term;
} PrintStep;

static void put_get(FormPrinter *printer, PrintCursor *cursor) {
    put_name(printer, cursor, name_of("get ["));
    put_binder(printer, cursor);
    *cursor->out++ = ',';
    cursor->depth++;
    put_binder(printer, cursor);
    cursor->depth--;
    put_name(printer, cursor, name_of("] = "));
    push_frame(printer, cursor, FRAME_GET, 1);
}

__attribute__((noinline)) static PrintStep put_primitive(FormPrinter *printer, PrintCursor cursor,
                                                         const FormToken *token) {
    TermKind kind = form_kind(*token);
    FoldBody words = decode_string(token);
    cursor.in_spine = false;
    if (kind == TERM_NUM) {
        put_number(&cursor, form_number(token));
        return (PrintStep){cursor, token + FORM_NUMBER_TOKENS, true};
    }
    if (words.start && (printer->is_erased || words.start[-2] == TERM_BOX)) {
        put_string(printer, &cursor, words);
        return (PrintStep){cursor, words.start + words.count * STRING_WORD_TOKENS + 1, true};
    }
    if (kind == TERM_PAIR || kind == TERM_OP) {
        *cursor.out++ = kind == TERM_PAIR ? '[' : '|';
        push_frame(printer, &cursor,
                   kind == TERM_PAIR ? FRAME_PAIR : FRAME_OPERATOR + form_index(*token), 2);
    } else if (kind == TERM_GET) {
        put_get(printer, &cursor);
    } else if (kind == TERM_CPY) {
        put_name(printer, &cursor, name_of("cpy "));
        put_binder(printer, &cursor);
        put_name(printer, &cursor, name_of(" = "));
        push_frame(printer, &cursor, FRAME_COPY, 1);
    } else {
        open_bracket(&cursor, true);
        put_name(printer, &cursor,
                 name_of(kind == TERM_IF    ? "if "
                         : kind == TERM_FST ? "fst "
                                            : "snd "));
        if (kind == TERM_IF) {
            push_frame(printer, &cursor, FRAME_SPINE, 1);
        }
    }
    return (PrintStep){cursor, token + 1, false};
}

// Writes what follows a part of one of those forms.
__attribute__((noinline)) static PrintCursor
put_after_part(FormPrinter *printer, PrintCursor cursor, uint32_t kind, bool is_last) {
    make_room(printer, &cursor, 0);
    if (kind == FRAME_COPY || kind == FRAME_GET) {
        *cursor.out++ = ' ';
        cursor.depth += kind == FRAME_GET ? 2 : 1;
    } else if (kind == FRAME_PAIR) {
        *cursor.out++ = is_last ? ']' : ',';
    } else if (is_last) {
        *cursor.out++ = '|';
    } else {
        *cursor.out++ = ' ';
        put_name(printer, &cursor, name_of(print_operator_name(kind - FRAME_OPERATOR)));
        *cursor.out++ = ' ';
    }
    return cursor;
}

// After a term: closes what it completes, and starts the next part. False if there is none.
static inline bool start_next_part(FormPrinter *printer, PrintCursor *cursor) {
    for (;;) {
        if (cursor->owed) {
            make_room(printer, cursor, cursor->owed);
            memset(cursor->out, ')', cursor->owed);
            cursor->out += cursor->owed;
            cursor->owed = 0;
        }
        if (!printer->frames.count) {
            return false;
        }
        PrintFrame *frame = &VECTOR_LAST(printer->frames);
        cursor->depth = frame->depth;
        cursor->in_spine = frame->kind == FRAME_SPINE;
        bool is_last = --frame->parts_left == 0;
        if (is_last) {
            cursor->owed = frame->owed;
            printer->frames.count--;
        }
        if (frame->kind == FRAME_SPINE) {
            *cursor->out++ = ' ';
            return true;
        }
        if (frame->kind == FRAME_DUPLICATION) {
            put_piece(cursor, &printer->spelling->after_value);
            cursor->depth++;
            return true;
        }
        if (frame->kind == FRAME_LIST) {
            put_name(printer, cursor, is_last ? name_of("]") : name_of(", "));
        } else {
            *cursor = put_after_part(printer, *cursor, frame->kind, is_last);
        }
        if (!is_last || frame->kind == FRAME_COPY || frame->kind == FRAME_GET) {
            return true;
        }
    }
}

static void put_tokens(FormPrinter *printer, const FormToken *next) {
    Text *text = printer->text;
    PrintCursor cursor = {.out = text->items + text->count};
    cursor.end = end_of_room(text, cursor.out, 0);
    for (bool more = true; more;) {
        make_room(printer, &cursor, 0);
        FormToken token = *next++;
        switch ((uint32_t)form_kind(token)) {
        case TERM_APP:
            next = put_spine(printer, &cursor, next);
            continue;
        case TERM_LAM:
            if (UNLIKELY(printer->is_erased) && decode_numeral(next - 1).start) {
                FoldBody numeral = decode_numeral(next - 1);
                cursor.out += snprintf(cursor.out, TOKEN_ROOM, "~%zu", numeral.count);
                next = numeral.start + 2 * numeral.count + 1;
                break;
            }
            next = put_lambda(printer, &cursor, next);
            continue;
        case TERM_BOX:
            put_piece(&cursor, &printer->spelling->box);
            cursor.in_spine = true;
            continue;
        case TERM_DUP:
            put_duplication(printer, &cursor);
            continue;
        case DECODED_LIST:
            *cursor.out++ = '[';
            cursor.in_spine = false;
            push_frame(printer, &cursor, FRAME_LIST, form_index(token));
            continue;
        case DECODED_NUMBER:
            *cursor.out = '~';
            cursor.out += printer->is_fmc;
            put_number(&cursor, form_index(token));
            break;
        case DECODED_WORD:
            *cursor.out = '~';
            cursor.out += printer->is_fmc && *decode_word(token).text == '0';
            put_name(printer, &cursor, decode_word(token));
            break;
        case TERM_VAR:
            put_variable(printer, &cursor, form_index(token));
            break;
        default: {
            PrintStep step = put_primitive(printer, cursor, next - 1);
            cursor = step.cursor;
            next = step.next;
            if (!step.ends_term) {
                continue;
            }
        }
        }
        more = start_next_part(printer, &cursor);
    }
    text->count += checked_length(printer, cursor.out);
}

ExtraBytes print_extra_bytes(PrintStyle style) {
    enum { BRACKETS = 2 };
    const Spelling *spelling = &SPELLINGS[style.notation];
    if (style.decode || style.notation == NOTATION_FMC) {
        return (ExtraBytes){0};
    }
    int32_t lambda =
        spelling->joins_lambdas ? 1 : spelling->lambda[0].length + spelling->lambda[1].length;
    // With juxtaposition, the spine that is a lambda's body has no brackets.
    return (ExtraBytes){lambda - (spelling->juxtaposes ? BRACKETS : 0), BRACKETS, style.free};
}

static bool is_erased(const Form *form) {
    for (size_t i = 0; i < form->count; i++) {
        if (form->items[i] == TERM_BOX || term_right_binds(form_kind(form->items[i]))) {
            return false;
        }
    }
    return true;
}

void print_form(Job *job, const Form *form, PrintStyle style, Text *text) {
    FormPrinter printer = {
        .job = job, .text = text, .spelling = &SPELLINGS[style.notation], .free = style.free};
    printer.is_fmc = style.notation == NOTATION_FMC;
    printer.is_erased = printer.is_fmc && is_erased(form);
    for (uint32_t i = 0; i < style.free.count; i++) {
        *table_place(job, &printer.taken, style.free.names[i]) = i;
    }
    const FormToken *tokens = form->items + style.free.count;
    size_t count = form->count - style.free.count;
    Form decoded = {0};
    if (style.decode) {
        decode_form(job, tokens, count, &decoded);
        tokens = decoded.items;
        count = decoded.count;
    }
    // A numeral takes two bytes a token, and little takes less.
    VECTOR_RESERVE(job, *text, count * 2 + (size_t)TOKEN_ROOM * 4);
    put_tokens(&printer, tokens);
    VECTOR_RELEASE(job, decoded);
    VECTOR_RELEASE(job, printer.names);
    VECTOR_RELEASE(job, printer.frames);
}
