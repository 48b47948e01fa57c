// EA-TT as it is written. Terms and types are one kind of expression, in either of two notations.
#ifndef EAC_LANG_EATT_SYNTAX_H
#define EAC_LANG_EATT_SYNTAX_H

#include "term/book.h"

typedef enum ExprKind {
    //                 the specification's    the original's
    EXPR_TYPE,      // Type
    EXPR_VARIABLE,  // x
    EXPR_REFERENCE, // name
    EXPR_ALL,       // (x : left) -> right    {x : left} right
    EXPR_LAMBDA,    // λx. right              [x] right, [x : left] right
    EXPR_APPLY,     // (left right)
    EXPR_BOX,       // !left
    EXPR_PUT,       // #left                  |left
    EXPR_DUP,       // dup x = left; right    [x = left] right
    EXPR_LET,       //                        let x left right
    EXPR_SELF,      // ${x} right             $x right
    EXPR_INTRO,     // $intr{left} right      @left right
    EXPR_ELIM,      // $elim{left}            ~left
    EXPR_ANNOTATED, //                        : left = right

    // These two are never parsed. They come from quoting a value.
    EXPR_FREE,    // a variable whose binder is outside the expression
    EXPR_OMITTED, // shown as its name: an erased value, or the rest of a long type
} ExprKind;

typedef struct Expr Expr;
typedef struct Value Value;

struct Expr {
    ExprKind kind;
    bool erased; // a function type's or lambda's variable, or an application's argument
    Expr *left;
    union {
        Expr *right;
        uint32_t level;         // a variable: the binders outside its own
        Definition *definition; // a reference: NULL until it is resolved
        Value *value;           // a free variable
    };
    Name name; // of a variable, a binder or a reference; in a parsed one, part of the source
    Span span; // the whole expression
};

static inline bool expr_binds(ExprKind kind) {
    return kind == EXPR_ALL || kind == EXPR_LAMBDA || kind == EXPR_DUP || kind == EXPR_LET ||
           kind == EXPR_SELF;
}

static inline Span expr_name_span(const Expr *expr) {
    const Source *source = expr->span.source;
    return (Span){source, (uint32_t)(expr->name.text - source->text), expr->name.length};
}

typedef VECTOR(Expr *) Exprs;

typedef enum Dialect { DIALECT_UNKNOWN, DIALECT_SPECIFICATION, DIALECT_ORIGINAL } Dialect;

// A definition's `extra`, or a term on its own.
typedef struct Declaration {
    Expr *body;
    // As declared, or else NULL until it has been inferred. It then refers to a definition with no
    // name, so that other inferred types can share it.
    Expr *type;
    bool declared;
    bool restated;    // it checks only at another type than was written, which `type` now is
    bool untyped;     // no type could be inferred, and that was waived
    bool well_typed;  // and so is all that it mentions
    Exprs references; // all of them, in the order of the text
    Exprs kept;       // those that erasure leaves; known once the body is checked
    uint32_t rank;    // outside a cycle, above the ranks of all that it mentions
    const Failure *unstratified; // why it, or what it uses, is not; set even if that is waived
} Declaration;

static inline Declaration *declaration_of(const Definition *definition) {
    return definition->extra;
}

// Summed over the sources of a book.
typedef struct TextSummary {
    Dialect dialect; // of the first thing that the two notations spell differently
    uint64_t size;   // in expressions
} TextSummary;

// Adds the source's definitions, or `main` for a bare term, with their references unresolved.
void eatt_parse_source(Job *job, Book *book, const Source *source, TextSummary *summary);

Declaration *eatt_parse_term(Job *job, const Source *source, TextSummary *summary,
                             Failures *warnings);

extern const uint8_t eatt_classes[];

// Appends an expression that lies under binders with these names, outermost first.
void eatt_show(Job *job, const Expr *expr, FreeNames outer, Dialect dialect, Text *text);

#endif
