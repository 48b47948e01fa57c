// EA-TT: its notations, its rules and its messages.
#include "lang/eatt/check.h"
#include "support/eatt_testing.h"
#include "support/testing.h"

JOB_TEST(the_examples_check_and_compute) {
    const Book *book = eatt_accepted(job, eatt_example(job, "induction.eatt"), NULL);
    assert_int_equal(book->notation, NOTATION_TYPE_THEORY);
    assert_string_equal(eatt_value_of(job, book, "main"), "[a] [b] (a (a (a (a (a (a b))))))");
    assert_string_equal(eatt_value_of(job, book, "(is_even main)"), "[a] [b] a");
    assert_string_equal(eatt_value_of(job, book, "(is_even (succ main))"), "[a] [b] b");
    assert_string_equal(eatt_value_of(job, book, "(double_is_even main)"), "[a] a");
    assert_string_equal(eatt_type_of(job, book, "(double_is_even one)"),
                        "!(Equal !Bool (is_even (double one)) #true)");

    book = eatt_accepted(job, eatt_example(job, "booleans.eatt"), NULL);
    assert_int_equal(book->notation, NOTATION_EAC);
    assert_string_equal(eatt_value_of(job, book, "main"), "[a] [b] a");
}

JOB_TEST(both_notations_say_the_same) {
    const Book *specified =
        eatt_accepted(job,
                      "-- a comment\n"
                      "U : Type ${u} (-P : (:U) -> Type) -> (:!(P it)) -> !(P u)\n"
                      "it : U $intr{U} λ-P. \\x. dup y = x; #y\n"
                      "again : U = $intr{u : (-P : (:U) -> Type) -> (:!(P it)) ->"
                      "  !(P u)} λ-P. λx. x;\n"
                      "use : (u : U) -> !U = λu. ($elim{u} -λ_.U #it);",
                      NULL);
    const Book *original = eatt_accepted(job,
                                         "// a comment\n"
                                         ". U : Type = $u {-P : {:U} Type} {:!(P it)} !(P u)\n"
                                         ".it : U = @U [-P] [x] [y = x] |y\n"
                                         ". use [u : U] : !U = let motive [] U (~u -motive |it)",
                                         NULL);
    assert_string_equal(eatt_erased(job, specified, "(use it)"),
                        "it = [a] [b = a] |b\nuse = [a] (a |it)\nmain = (use it)");
    assert_string_equal(eatt_erased(job, original, "(use it)"),
                        eatt_erased(job, specified, "(use it)"));
    assert_string_equal(eatt_type_of(job, specified, "$elim{it}"),
                        "(-P : (:U) -> Type) -> (:!(P it)) -> !(P it)");
    assert_string_equal(eatt_type_of(job, original, "~it"), "{-P : {:U} Type} {:!(P it)} !(P it)");
}

JOB_TEST(types_are_inferred) {
    static const char *const cases[][2] = {
        {"[A : Type] [x : A] x", "{A : Type} {x : A} A"},
        {"[-A : Type] [x : !A] [y = x] |y", "{-A : Type} {x : !A} !A"},
        {"[A : Type] [A : A] [A : A'] A''", "{A : Type} {A : A} {A : A'} Type"},
        {"(([A : Type] [x : A] x) Type)", "{x : Type} Type"},
        {"[B : Type] (([A : Type] [x : A] x) !B)", "{B : Type} {x : !B} !B"},
        {"[P : {:Type} Type] [f : {A : Type} (P A)] [A = |Type] |(: Type = A)",
         "{P : {:Type} Type} {f : {A : Type} (P A)} !Type"},
        {"[b : !Type] [A = b] |[x : A] x ", "{b : !Type} !{x : [A = b] A} [A = b] A"},
        {"[f : {:Type} Type] (f : Type = Type)", "{f : {:Type} Type} Type"},
        {"let T Type [dup : T] [letter : T] dup", "{dup : Type} {letter : Type} Type"},
        {"(A : Type) -> A", "Type"},
    };
    const Book *book = eatt_accepted(job, "", NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_string_equal(eatt_type_of(job, book, cases[i][0]), cases[i][1]);
    }
    book = eatt_accepted(job, ". b (a Type) . a [A : Type] [x : A] x", NULL);
    assert_string_equal(eatt_type_of(job, book, "b"), "{x : Type} Type");
    assert_non_null(book_find(eatt_accepted(job, "[x : Type] x", NULL), name_of("main")));
}

JOB_TEST(conversion_goes_under_reduction_and_recursion) {
    static const char *const programs[] = {
        "A : Type = (:A) -> A; B : Type = (:B) -> (:B) -> B; f : (:A) -> B = λx. x;",
        ". S [A : Type] : Type = {:A} (S A) . T [A : Type] : Type = {:A} {:A} (T A)"
        ". f [-A : Type] [s : (S A)] : (T A) = s",
        ". K [A : Type] [B : Type] : Type = A . f [x : (K Type Type)] : (K Type !Type) = x",
        EQUAL ". eta [-f : {:Type} Type] : (Equal {:Type} Type f [x] (f x)) ="
              "  (refl -{:Type} Type -f)",
        EQUAL ". blind [-f : {-A : Type} Type] : (Equal Type (f -Type) (f -!Type)) ="
              "  (refl -Type -(f -Type))",
        // Types need not be stratified, wherever they stand.
        ". F [A : Type] [B : Type] : Type = {:A} B . twice [A : Type] (F A A)",
        IDENTITY "twice : (A : Type) -> Type = λA. (id Type (id Type (:A) -> A));",
        // A self type is eliminated where a function is needed.
        "U : Type = ${u} (:Type) -> Type; f : (:U) -> Type = λu. (u Type);",
        ". T : Type = {:alias} Type . alias T",
    };
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        eatt_accepted(job, programs[i], NULL);
    }
}

JOB_TEST(nothing_false_is_proved) {
    static const struct {
        const char *program;
        const char *words;
    } attempts[] = {
        {"bad : False = bad;", "in terms of itself"},
        {"bad : False = λA. (bad A);", "in terms of itself"},
        {"bad : False = worse; worse : False = bad;", "in terms of itself, through"},
        {". bad : False = worse . worse bad", "in terms of itself, through"},
        {". bad worse . worse bad", "in terms of itself, through"},
        {"bad : False = let again = bad; again;", "in terms of itself"},
        {"bad : False = λA. A;", "expected type"},
        {"bad : False = λA. Type;", "expected type"},
        // Erased recursion, and the ways in which it might get out.
        {"leak : (-x : False) -> False = λ-x. x; bad : False = (leak -bad);", "is erased"},
        {"leak : (-x : False) -> False = λ-x. let y = x; y; bad : False = (leak -bad);",
         "is erased"},
        {"keep : (x : False) -> False = λx. x; bad : False = (keep -bad);", "function keeps it"},
        {"keep : (x : False) -> False = λx. x; leak : (-x : False) -> False = keep;"
         "bad : False = (leak -bad);",
         "expected type"},
        {"pass : (s : !(x : False) -> False) -> !(-x : False) -> False = λs. s;"
         "bad : !False = dup leak = (pass #λx. x); #(leak -absurd); absurd : False = absurd;",
         "erases it"},
        {"absurd : False = absurd; bad : False = (id False absurd);", "in terms of itself"},
        // If a type could depend on an erased variable, any two types would be equal.
        {"F : (-A : Type) -> Type = λ-A. (:Type) -> A;"
         "cast : (-A : Type) -> (:(F -Type)) -> (F -A) = λ-A. λf. f;"
         "bad : False = λA. (cast -A λx. x Type);",
         "is erased"},
        // Recursion through a type, with and without boxes.
        {"R : Type = (:R) -> False; w : R = λx. (x x); bad : False = (w w);", "more than once"},
        {"R : Type = (:!R) -> False; w : R = λx. dup y = x; (y #y); bad : False = (w #w);",
         "exactly one"},
        {"R : Type = (:!R) -> !False; open : (:!False) -> False = λx. dup y = x; y;"
         "w : R = λx. dup y = x; #(open (y dup z = x; #z)); bad : False = (open (w #w));",
         "box"},
        {"R : Type = ${r} (:R) -> False; w : R = $intr{R} λx. ($elim{x} x);"
         "bad : False = ($elim{w} w);",
         "more than once"},
        {"R : Type = (:R) -> False; w : R = λx. let y = x; (y y); bad : False = (w w);",
         "more than once"},
        // A duplication's variable that escapes must not be taken for another.
        {". out [b : !Type] [A = b] |[x : A] x "
         ". bad : {b : !Type} {c : !Type} !{:[A = b] A} [A = c] A = [b] [c] (out b)",
         "expected type"},
        {"bad : False = λA. dup x = #Type; x;", "expected type"},
        // Self types.
        {"bad : False = $elim{$intr{x : False} x};", "`x` is not defined"},
        {"bad : False = $elim{$intr{x : False} λA. A};", "expected type"},
        {"bad : False = $intr{False} λA. A;", "self type"},
        {"bad : False = λA. $elim{$intr{x : A} Type};", "expected type"},
        {"S : Type = ${s} (-P : (:(:Type) -> Type) -> Type) -> (:(P λA. A)) -> (P λA. False);"
         "s : S = $intr{S} λ-P. λx. x; bad : False = ($elim{s} -λF. (F Type) Type);",
         "expected type"},
        // Annotations are checked, and a type that diverges equals no other.
        {". bad : False = : False = Type", "expected type"},
        {". bad : False = [A : False] A", "not the type"},
        {". T : Type = T . bad : False = : T = Type", "steps"},
        {". bad : False = [A] ((: {:Type} A = [x] x) Type)", "expected type"},
    };
    for (size_t i = 0; i < COUNT_OF(attempts); i++) {
        const Book *book =
            eatt_book(job, "False : Type = (A : Type) -> A;" IDENTITY, attempts[i].program);
        const Failure *failure = eatt_verdict(book, "bad");
        if (!failure || !strstr(failure->message, attempts[i].words)) {
            fail_msg("%s: %s", attempts[i].program, failure ? failure->message : "accepted");
        }
    }
}

JOB_TEST(false_statements_about_numbers_are_refused) {
    static const char *const attempts[] = {
        "bad : (Equal Nat (add one one) one) = (refl -Nat -one);",
        "bad : (n : Nat) -> (Equal Nat (double n) n) = λn. (refl -Nat -n);",
        ". bad [a : Nat] [b : Nat] : (Equal Nat (add a b) (add a a)) = (refl -Nat -(add a b))",
        "bad : (n : Nat) -> !(Equal !Bool (is_even n) #true) = double_is_even;",
        "bad : (n : Nat) -> Nat = λn. $intr{Nat} λ-P. λs. dup f = s; #λz. (f -n z);",
    };
    for (size_t i = 0; i < COUNT_OF(attempts); i++) {
        const Book *book = eatt_book(job, eatt_example(job, "induction.eatt"), attempts[i]);
        assert_non_null(eatt_verdict(book, "bad"));
        assert_int_equal(eatt_verdict(book, "bad")->status, STATUS_TYPE);
    }
}

JOB_TEST(a_mismatch_shows_both_types_and_the_scope) {
    const Book *book = eatt_book(job,
                                 "f : (-A : Type) -> (x : !A) -> (x : A) -> !!A ="
                                 "λ-A. λx. λx. dup y = x'; #y;",
                                 NULL);
    eatt_expect_failure(eatt_verdict(book, "f"), STATUS_TYPE, "y",
                        "`y` does not have the expected type");
    assert_string_equal(eatt_verdict(book, "f")->hint, "expected: !A\n"
                                                       "found:    A\n"
                                                       "in scope: -A : Type\n"
                                                       "          x' : !A\n"
                                                       "          x : A\n"
                                                       "          y : A");

    book = eatt_book(job, eatt_example(job, "booleans.eatt"),
                     ". f [b : Bool] : (Same (negate b) b) ="
                     "  (~b -[x] (Same (negate x) x) (itself -no) (itself -no))");
    eatt_expect_failure(eatt_verdict(book, "f"), STATUS_TYPE, "(itself -no)", "expected type");
    assert_string_equal(eatt_verdict(book, "f")->hint, "expected: (Same (negate yes) yes)\n"
                                                       "found:    (Same no no)\n"
                                                       "in scope: b : Bool");
}

JOB_TEST(each_rule_names_its_fault) {
    static const struct {
        const char *term;
        Status status;
        const char *place;
        const char *words;
    } cases[] = {
        {"(Type Type)", STATUS_TYPE, "Type", "not a function"},
        {"λx. x", STATUS_TYPE, "λx. x", "cannot be inferred"},
        {"(id Type λx. x)", STATUS_TYPE, "λx. x", "not a function type"},
        {"(id Type #Type)", STATUS_TYPE, "#Type", "not a box type"},
        {"dup x = id; #x", STATUS_TYPE, "id", "not a box"},
        {"$elim{id}", STATUS_TYPE, "id", "self type"},
        {"!id", STATUS_TYPE, "id", "expected type"},
        {"(x : id) -> Type", STATUS_TYPE, "id", "expected type"},
        {"${x} x", STATUS_TYPE, "x", "expected type"},
        {"(id nothing)", STATUS_SCOPE, "nothing", "not defined"},
        {"[A : Type] [x : A] #x", STATUS_STRATIFICATION, "x", "inside 1 box"},
        {"(id Type", STATUS_SYNTAX, "", "the text ends"},
        {"(id Type]", STATUS_SYNTAX, "]", "expected `)`"},
        {"λx x", STATUS_SYNTAX, "x", "expected `.`"},
        {"(x : Type) Type", STATUS_SYNTAX, "Type", "expected `->`"},
        {"Type -> Type", STATUS_SYNTAX, "->", "the end of the term"},
        {"[Type] Type", STATUS_SYNTAX, "Type", "keyword"},
        {"(id §)", STATUS_SYNTAX, "§", "expected a term"},
        {"\x1B", STATUS_SYNTAX, "\x1B", "control character"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Failure failure = eatt_failure_of(job, IDENTITY, cases[i].term);
        eatt_expect_failure(&failure, cases[i].status, cases[i].place, cases[i].words);
    }
    Failure failure = eatt_failure_of(job, IDENTITY IDENTITY, NULL);
    eatt_expect_failure(&failure, STATUS_SCOPE, "id", "defined twice");
}

JOB_TEST(a_type_error_spreads_through_types) {
    const Book *book = eatt_book(job,
                                 "T : Type = (:U) -> U; f : (:T) -> T = λx. x;"
                                 "U : Type = (Type T); g : Type = missing; h : !g = #Type;",
                                 IDENTITY);
    eatt_expect_failure(eatt_verdict(book, "U"), STATUS_TYPE, "Type", "not a function");
    assert_ptr_equal(eatt_verdict(book, "f"), eatt_verdict(book, "U"));
    eatt_expect_failure(eatt_verdict(book, "h"), STATUS_SCOPE, "missing", "not defined");
    assert_int_equal(book->compiled.count, 1);
    assert_null(eatt_verdict(book, "id"));
    assert_int_equal(eatt_failure_of(job, "U : Type = (Type Type);", "!U").status, STATUS_TYPE);
}

JOB_TEST(an_unstratified_definition_spoils_only_terms_that_keep_it) {
    const char *program = ". F : Type = {-A : Type} {:{:A} A} {:A} A "
                          ". twice : F = [-A] [f] [x] (f (f x)) "
                          ". mention [-P : {:F} Type] [x : (P twice)] x "
                          ". keep twice";
    const Book *book = eatt_book(job, program, NULL);
    eatt_expect_failure(eatt_verdict(book, "twice"), STATUS_STRATIFICATION, "f", "more than once");
    assert_non_null(strstr(eatt_verdict(book, "twice")->hint, "erase it: pass `-f`"));
    assert_ptr_equal(eatt_verdict(book, "keep"), eatt_verdict(book, "twice"));
    assert_null(eatt_verdict(book, "mention"));
    assert_int_equal(eatt_failure_of(job, program, "(keep -F)").status, STATUS_STRATIFICATION);

    Book waived = {0};
    eatt_language.load(job, &waived, source_of(job, program), 1, true);
    Subject subject = eatt_subject_of(job, &waived, "keep");
    eatt_language.plan(job, &subject);
    assert_null(subject.boxed);
    assert_non_null(subject.host_reason);
    assert_int_equal(waived.compiled.count, 2);
}

JOB_TEST(a_step_that_must_erase_its_argument_is_read_so) {
    const Book *book = eatt_accepted(job, eatt_example(job, "induction.eatt"),
                                     "loose : (-P : (:Nat) -> Type) ->"
                                     "  (s : !(k : Nat) -> (:(P k)) -> (P (succ k))) ->"
                                     "  (:!(P zero)) -> (n : Nat) -> !(P n) = induction;"
                                     "lax : (s : !(k : Nat) -> (:Nat) -> Nat) -> !(:Nat) -> Nat ="
                                     "  λs. (one -λ_. Nat s);");
    assert_int_equal(book->warnings.count, 2);
    eatt_expect_failure(&book->warnings.items[1], STATUS_OK, "k", "erased");
    assert_string_equal(eatt_type_of(job, book, "lax"),
                        "(s : !(-k : Nat) -> (:Nat) -> Nat) -> !(:Nat) -> Nat");
    assert_string_equal(eatt_value_of(job, book, "(lax #λ-k. λn. n)"), "[a] a");
}

JOB_TEST(the_erased_program_gives_the_same_result) {
    // These names are binders or keywords in EAC.
    const char *names = "a : Nat = one; b : (:Nat) -> Nat = λn. (add a (add n main));"
                        "def : Nat = (b a); dup : Nat = def; main_ : Nat = dup;";
    static const char *const terms[] = {"main", "(add main_ main)", "(double_is_even dup)", "Nat"};
    const Book *book = eatt_accepted(job, eatt_example(job, "induction.eatt"), names);
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        Book eac = {0};
        eac_language.load(job, &eac, source_of(job, eatt_erased(job, book, terms[i])), 1, false);
        assert_null(eatt_verdict(&eac, "main"));
        assert_string_equal(eatt_normal_form(job, book_find(&eac, name_of("main"))->term),
                            eatt_value_of(job, book, terms[i]));
    }
}

// Checks share their variables, and a `let` is checked outside the binders around its use.
JOB_TEST(variables_of_different_binders_differ) {
    const Book *book =
        eatt_book(job,
                  "Map : (:Type) -> (:Type) -> Type = λA. λB. (:A) -> B;"
                  "same : (-A : Type) -> (-B : Type) -> (Map A A) = λ-A. λ-B. λx. x;"
                  "cast : (-A : Type) -> (-B : Type) -> (Map A B) = λ-A. λ-B. λx. x;"
                  "hidden : (-C : Type) -> (-B : Type) -> (Map C B) = let f = λ-B. λx. x; λ-A. f;",
                  NULL);
    assert_null(eatt_verdict(book, "same"));
    eatt_expect_failure(eatt_verdict(book, "cast"), STATUS_TYPE, "x",
                        "does not have the expected type");
    eatt_expect_failure(eatt_verdict(book, "hidden"), STATUS_TYPE, "x",
                        "does not have the expected type");
}

JOB_TEST(a_term_with_no_type_is_erased_if_that_is_waived) {
    const char *program =
        "k = λx. λ-T. λy. let z = x; z; U : Type = Type; main = (k U -U #(: U = Type));"
        "claim : U = main; leak = λ-x. x;";
    Book book = {0};
    eatt_language.load(job, &book, source_of(job, program), 1, true);
    assert_string_equal(eatt_erased(job, &book, "main"),
                        "k = [a] [b] a\nU = [a] a\nmain = (k U |[a] a)");
    assert_string_equal(eatt_value_of(job, &book, "dup f = #k; #(f λa. λb. b f)"), "[a] [b] b");
    eatt_expect_failure(eatt_verdict(&book, "claim"), STATUS_TYPE, "main", "has no type");
    eatt_expect_failure(eatt_verdict(&book, "leak"), STATUS_TYPE, "x", "is erased");
    assert_non_null(strstr(eatt_failure_of(job, "", "λx. x").hint, "-d"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_examples_check_and_compute),
        cmocka_unit_test(both_notations_say_the_same),
        cmocka_unit_test(types_are_inferred),
        cmocka_unit_test(conversion_goes_under_reduction_and_recursion),
        cmocka_unit_test(nothing_false_is_proved),
        cmocka_unit_test(false_statements_about_numbers_are_refused),
        cmocka_unit_test(a_mismatch_shows_both_types_and_the_scope),
        cmocka_unit_test(each_rule_names_its_fault),
        cmocka_unit_test(a_type_error_spreads_through_types),
        cmocka_unit_test(an_unstratified_definition_spoils_only_terms_that_keep_it),
        cmocka_unit_test(a_step_that_must_erase_its_argument_is_read_so),
        cmocka_unit_test(the_erased_program_gives_the_same_result),
        cmocka_unit_test(variables_of_different_binders_differ),
        cmocka_unit_test(a_term_with_no_type_is_erased_if_that_is_waived),
    };
    if (!eatt_limit_stack()) {
        return 1;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
