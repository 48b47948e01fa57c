// What the grammars share: one message for one fault, whatever the language.
#include "lang/elsa/elsa.h"
#include "lang/language.h"
#include "support/testing.h"
#include "syntax/scanner.h"
#include "syntax/scope.h"

typedef struct Loading {
    const Language *language; // NULL for elsa
    const Source *source;
} Loading;

static void load_and_check(Job *job, void *context) {
    const Loading *loading = context;
    if (!loading->language) {
        ElsaFile file = {0};
        elsa_read(job, loading->source, &file);
        job_fail_if(job, file.faults.count ? file.faults.items : NULL);
        return;
    }
    Book book = {0};
    loading->language->load(job, &book, loading->source, 1, false);
    for (size_t i = 0; i < book.definitions.count; i++) {
        job_fail_if(job, book.definitions.items[i]->failure);
    }
}

// The fault is at the last place where `marked` stands in the text; at its end if that is empty.
static void expect_fault(Job *job, const Language *language, const char *text, const char *marked,
                         const char *message) {
    Text whole = {0};
    if (language == &fmc_language) {
        text_format(job, &whole, "def a:%s", text + strlen("a ="));
        char *comment = strstr(text_string(job, &whole), "--");
        if (comment) {
            comment[0] = comment[1] = '/';
        }
    } else {
        text_format(job, &whole, "%s%s", language ? "" : "let ", text);
    }
    const Source *source = source_of(job, text_string(job, &whole));
    assert_false(job_try(job, load_and_check, &(Loading){language, source}));
    assert_string_equal(job->failure.message, message);
    assert_true(name_is(span_name(job->failure.span), marked));
    const char *after = source->text + job->failure.span.offset + 1;
    assert_true(*marked ? !strstr(after, marked) : after[-2] == '=' || after[-2] == ':');
}

static void expect_everywhere(Job *job, const char *text, const char *marked, const char *message) {
    for (const Language *const *language = language_table; *language; language++) {
        expect_fault(job, *language, text, marked, message);
        assert_int_equal(job->failure.status, STATUS_SYNTAX);
    }
    expect_fault(job, NULL, text, marked, message);
}

JOB_TEST(a_control_character_has_one_message) {
    expect_everywhere(job, "a = \x01", "\x01",
                      "expected a term, but found the control character U+0001");
    expect_everywhere(job, "a = \x7F", "\x7F",
                      "expected a term, but found the control character U+007F");
    expect_everywhere(job, "a = \xC2\x9B", "\xC2\x9B",
                      "expected a term, but found the control character U+009B");
}

JOB_TEST(a_stray_character_is_shown_whole) {
    expect_everywhere(job, "a = )", ")", "expected a term, but found `)`");
    expect_everywhere(job, "a = “b", "“", "expected a term, but found `“`");
}

JOB_TEST(the_end_is_just_after_the_last_token) {
    expect_everywhere(job, "a =  -- to do\n\n", "", "expected a term, but the text ends");
}

JOB_TEST(a_cycle_has_one_message) {
    for (const Language *const *language = language_table; *language; language++) {
        if (strcmp((*language)->extension, ".lam") == 0) {
            continue; // the λ-calculus has recursion
        }
        expect_fault(job, *language, "a = a", "a", "`a` is defined in terms of itself");
        assert_int_equal(job->failure.status,
                         *language == &eatt_language ? STATUS_TYPE : STATUS_SCOPE);
        assert_non_null(job->failure.hint);
    }
    expect_fault(job, &eatt_language, "a : (-T : Type) -> T = a", "a",
                 "`a` is defined in terms of itself");
    // elsa's own words are kept.
    expect_fault(job, NULL, "a = a", "a", "a has an unbound variable a");
}

JOB_TEST(definitions_in_any_order_have_the_same_faults) {
    const Language *const languages[] = {&eac_language, &ultimate_language, &abstract_language,
                                         &eatt_language};
    for (size_t i = 0; i < COUNT_OF(languages); i++) {
        bool typed = languages[i] == &eatt_language;
        expect_fault(job, languages[i],
                     typed ? "a : (-T : Type) -> T = b; b : (-T : Type) -> T = a" : "a = b\nb = a",
                     "a", "`a` is defined in terms of itself, through `b`");
        expect_fault(job, languages[i], "a = b\nb = c", "c", "`c` is not defined");
    }
}

static void blank_lines_need_no_terminator(void **state) {
    (void)state;
    for (const Language *const *language = language_table; *language; language++) {
        assert_true(scanner_is_blank((*language)->classes, " \t// x", 6));
        assert_true(scanner_is_blank((*language)->classes, "  x", 2));
        assert_false(scanner_is_blank((*language)->classes, "  x", 3));
    }
    assert_false(scanner_is_blank(lambda_language.classes, "--", 1));
}

// The identity as `main`, by way of a definition and a variable of these two names.
static Book load_identity(Job *job, const Language *language, const char *defined,
                          const char *used) {
    const char *text =
        language == &eac_language   ? job_format(job, "%s = [ü] ü\nmain = %s", defined, used)
        : language == &fmc_language ? job_format(job, "def %s: {ü} ü\ndef main: %s", defined, used)
        : language == &eatt_language
            ? job_format(job, "%s : (:Type) → Type = λü.ü; main = %s;", defined, used)
            : job_format(job, "%s = λü.ü\nmain = %s", defined, used);
    Book book = {0};
    language->load(job, &book, source_of(job, text), 1, false);
    return book;
}

static const Language *const SCOPED_LANGUAGES[] = {&eac_language, &fmc_language, &ultimate_language,
                                                   &abstract_language, &eatt_language};

JOB_TEST(names_are_in_any_script) {
    const char *const names[] = {"größe", "άλφα", "число", "恒等", "पहचान", "x₁", "ℕ"};
    for (size_t i = 0; i < COUNT_OF(SCOPED_LANGUAGES); i++) {
        for (size_t j = 0; j < COUNT_OF(names); j++) {
            Book book = load_identity(job, SCOPED_LANGUAGES[i], names[j], names[j]);
            assert_null(book_find(&book, name_of(names[j]))->failure);
            assert_null(book_find(&book, name_of("main"))->failure);
            assert_int_equal(book.warnings.count, 0);
        }
    }
}

JOB_TEST(a_separate_accent_gets_one_warning) {
    const char *decomposed = "cafe\u0301";
    for (size_t i = 0; i < COUNT_OF(SCOPED_LANGUAGES); i++) {
        Book book = load_identity(job, SCOPED_LANGUAGES[i], decomposed, decomposed);
        assert_null(book_find(&book, name_of("main"))->failure);
        assert_int_equal(book.warnings.count, 1);
        book = load_identity(job, SCOPED_LANGUAGES[i], "caf\u00E9", decomposed);
        assert_int_equal(book.warnings.count, 1);
        assert_true(name_is(span_name(book.warnings.items[0].span), decomposed));
    }
}

JOB_TEST(a_scope_finds_hidden_binders) {
    const char *const names[] = {"x", "long"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Name name = name_of(names[i]);
        Scope scope = {0};
        Definition let = {0};
        scope_push(job, &scope, name, NULL);
        scope_push(job, &scope, name, &let);
        scope_push(job, &scope, name_of("y"), NULL);
        assert_ptr_equal(scope_find(&scope, name, 0)->definition, &let);
        assert_int_equal(scope_index(&scope, scope_find(&scope, name, 1)), 1);
        assert_null(scope_find(&scope, name, 2));
        scope_pop(job, &scope);
        scope_pop(job, &scope);
        assert_int_equal(scope_index(&scope, scope_find(&scope, name, 0)), 0);
        scope_pop(job, &scope);
        assert_null(scope_find(&scope, name, 0));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_control_character_has_one_message),
        cmocka_unit_test(a_stray_character_is_shown_whole),
        cmocka_unit_test(the_end_is_just_after_the_last_token),
        cmocka_unit_test(a_cycle_has_one_message),
        cmocka_unit_test(definitions_in_any_order_have_the_same_faults),
        cmocka_unit_test(blank_lines_need_no_terminator),
        cmocka_unit_test(names_are_in_any_script),
        cmocka_unit_test(a_separate_accent_gets_one_warning),
        cmocka_unit_test(a_scope_finds_hidden_binders),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
