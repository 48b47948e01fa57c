// Parentheses are written only where elsa's grammar needs them. Names are written as they are, so
// the result of a step that captures reads as the student who missed the capture would write it.
#include "lang/elsa/show.h"

typedef struct Piece {
    const Expr *expr;
    const char *text; // if there is no expression
} Piece;

typedef VECTOR(Piece) Pieces;

static void push_part(Job *job, Pieces *pieces, const Expr *expr, bool parenthesized) {
    VECTOR_PUSH(job, *pieces, (Piece){.text = parenthesized ? ")" : ""});
    VECTOR_PUSH(job, *pieces, (Piece){.expr = expr});
    VECTOR_PUSH(job, *pieces, (Piece){.text = parenthesized ? "(" : ""});
}

const char *elsa_show(Store *store, const Expr *expr, size_t longest) {
    Job *job = store->job;
    Text text = {0};
    Pieces pieces = {0};
    SCRATCH_RESERVE(job, pieces);
    bool among_binders = false;
    VECTOR_PUSH(job, pieces, (Piece){.expr = expr});
    while (pieces.count) {
        Piece piece = VECTOR_POP(pieces);
        expr = piece.expr;
        if (!expr) {
            text_add(job, &text, piece.text);
        } else if (text.count > longest) {
            text_add(job, &text, "…");
            break;
        } else if (expr->kind == EXPR_APPLY) {
            push_part(job, &pieces, expr->right, expr->right->left != NULL);
            VECTOR_PUSH(job, pieces, (Piece){.text = " "});
            push_part(job, &pieces, expr->left, expr->left->kind == EXPR_LAMBDA);
        } else if (expr->kind == EXPR_LAMBDA) {
            text_format(job, &text, "%s%.*s ", among_binders ? "" : "\\",
                        NAME_ARGS(expr_name(store, expr->name)));
            among_binders = expr->left->kind == EXPR_LAMBDA;
            text_add(job, &text, among_binders ? "" : "-> ");
            VECTOR_PUSH(job, pieces, (Piece){.expr = expr->left});
        } else {
            text_format(job, &text, "%.*s", NAME_ARGS(expr_name(store, expr->name)));
        }
    }
    VECTOR_RELEASE(job, pieces);
    return text_string(job, &text);
}
