// Terms and files, in either grammar.
#include "lang/eac/parser.h"

void eac_fail_without_term(const EacParser *parser, bool after_term) {
    const Scanner *in = &parser->in;
    if (parser->frames.count && VECTOR_LAST(parser->frames).construct == IN_PARENTHESES &&
        (after_term || scanner_at_end(in))) {
        job_failure(in->job, STATUS_SYNTAX,
                    (Span){in->source, VECTOR_LAST(parser->frames).start, 1},
                    "this `(` is never closed")
            ->unfinished = scanner_at_end(in);
        scanner_throw(in);
    }
    scanner_fail(in, "a term", NULL);
}

_Noreturn static void fail_after_term(const Scanner *in, const char *wanted) {
    scanner_fail(in, wanted, *in->at == ')' ? NULL : "an application needs parentheses: (f a b)");
}

static void parse_term(EacParser *parser, EacDefinition *parsed) {
    parser->hole = &parsed->term;
    parser->uses_open_let = false;
    parser->needs_check = parser->notation == NOTATION_FMC; // whose grammar counts no levels
    parser->grammar->fill_hole(parser);
    if (parser->uses_open_let) {
        parsed->term = inline_open_lets(parser->in.job, parsed->term, 0);
    }
    parsed->references = parser->references.items;
    parsed->reference_count = parser->references.count;
    parsed->notation = parser->notation;
    parsed->needs_check = parser->needs_check;
}

static EacDefinition parse_bare_term(EacParser *parser) {
    Scanner *in = &parser->in;
    EacDefinition parsed = {.name = name_of("main"), .span = {in->source, scanner_offset(in), 1}};
    parse_term(parser, &parsed);
    if (!scanner_at_end(in)) {
        fail_after_term(in, "the end of the term");
    }
    return parsed;
}

static void release_stacks(EacParser *parser) {
    VECTOR_RELEASE(parser->in.job, parser->frames);
    VECTOR_RELEASE(parser->in.job, parser->scope.bindings);
}

// The references of a file's definitions share one array, which only at its end stops moving.
static void end_file(EacParser *parser, EacDefinitions *definitions, size_t first) {
    size_t start = 0;
    for (size_t i = first; i < definitions->count; i++) {
        EacDefinition *parsed = &definitions->items[i];
        size_t end = parsed->reference_count;
        parsed->references = end ? parser->references.items + start : NULL;
        parsed->reference_count = end - start;
        parsed->notation = parser->notation;
        start = end;
    }
    release_stacks(parser);
}

EacDefinition eac_parse_term(Job *job, const Source *source, EacReading reading) {
    EacParser parser = {scanner_start(job, source, &reading.grammar->lexicon), reading.grammar,
                        .notation = reading.notation};
    parser.in.warnings = reading.warnings;
    EacDefinition parsed = parse_bare_term(&parser);
    release_stacks(&parser);
    return parsed;
}

void eac_parse_file(Job *job, const Source *source, EacReading reading,
                    EacDefinitions *definitions) {
    EacParser parser = {scanner_start(job, source, &reading.grammar->lexicon), reading.grammar,
                        .notation = reading.notation};
    parser.in.warnings = reading.warnings;
    size_t first = definitions->count;
    while (!scanner_at_end(&parser.in)) {
        EacDefinition parsed = {0};
        if (reading.grammar->parse_heading(&parser, &parsed.span)) {
            parsed.name = span_name(parsed.span);
            parse_term(&parser, &parsed);
            leave_scope(&parser, &(EacFrame){0});
        } else if (definitions->count == first) {
            parsed = parse_bare_term(&parser);
        } else {
            fail_after_term(&parser.in, reading.grammar->wanted_definition);
        }
        VECTOR_PUSH(job, *definitions, parsed);
    }
    end_file(&parser, definitions, first);
}
