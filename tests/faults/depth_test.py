"""Terms a million deep go through every parser, checker, evaluator and printer on a small stack."""

import re
import unittest

from program import MIB, ProgramTest

DEPTH = 1_000_000


def nest(before, middle, after=""):
    return before * DEPTH + middle + after * DEPTH


def numbered(template):
    return "".join(template.format(i, i + 1) for i in range(DEPTH))


NUMERAL = "[a] [b] " + nest("(a ", "b", ")")


class Depth(ProgramTest):
    def run_deep(self, suffix, text, *options):
        return self.run_program(*options, self.write("deep" + suffix, text), stack=MIB)

    def check(self, suffix, text, expected, *options):
        with self.subTest(text=text[:60], options=options):
            self.assert_prints(self.run_deep(suffix, text, *options), expected)

    def check_names_apart(self, suffix, text, expected, *options):
        with self.subTest(text=text[:60], options=options):
            run = self.run_deep(suffix, text, *options)
            run.stdout = re.sub("[a-z]+", "x", run.stdout)
            self.assert_prints(run, expected)

    def check_unclosed(self, suffix, text):
        with self.subTest(text=text[:60]):
            run = self.run_deep(suffix, text)
            self.assert_fails(run, 1, f"deep{suffix}:1:")
            self.assertLess(len(run.stderr), 4000)

    def test_eac(self):
        numeral = "[f] [g = f] |[x] " + nest("(g ", "x", ")")
        self.check(".eac", numeral, NUMERAL)
        self.check(".eac", numeral, NUMERAL, "-l")
        self.check(".eac", numeral, "[a] [b = a] |[c] " + nest("(b ", "c", ")"), "--boxes")
        for options in [], ["-l"], ["--boxes"]:
            self.check(".eac", nest("([x] x ", "[y] y", ")"), "[a] a", *options)
        self.check(".eac", nest("(", "[y] y", " [x] x)"), "[a] a")
        self.check(".eac", nest("let x [y] y ", "x"), "[a] a")
        self.check(".eac", "main = d0\n" + numbered("d{} = d{}\n") + f"d{DEPTH} = [x] x", "[a] a")
        self.check_names_apart(".eac", nest("[x] ", "x"), nest("[x] ", "x"))
        self.check_unclosed(".eac", nest("(", ""))

    def test_lambda(self):
        canonical = "--print", "eac"
        self.check(".lam", "{f} {x} " + nest("(f ", "x", ")"), NUMERAL, *canonical)
        self.check(".lam", "\\f x. " + nest("f (", "x", ")"), NUMERAL, *canonical)
        self.check(".lam", nest("(\\x. x) ", ""), "[a] a", *canonical)
        self.check(".lam", "let x = \\y. y in " + nest("let x = x in ", "x"), "[a] a", *canonical)
        unboxable = "(\\u v. v) ((\\w. w w) (\\w. w w)) (\\f x. " + nest("f (", "x", ")") + ")"
        self.check(".lam", unboxable, NUMERAL, *canonical)
        self.check_unclosed(".lam", nest("(", ""))

    def test_ultimate(self):
        self.check(".ult", numbered("({{x{0}}} x{0} ") + "{y} y" + ")" * DEPTH, "{a} a")
        self.check_names_apart(".ult", numbered("{{x{}}} ") + "x0", nest("{x} ", "x"))
        self.check_unclosed(".ult", nest("[", ""))

    def test_abstract(self):
        self.check(".ac", numbered("(λx{0}. x{0} ") + "λy. y" + ")" * DEPTH, "λa. a")
        pairs = numbered("(λx{0}. x{0}, ") + "λy. y" + ")" * DEPTH
        self.check_names_apart(".ac", pairs, nest("(λx. x, ", "λx. x", ")"))
        self.check_unclosed(".ac", nest("(", ""))

    def test_elsa(self):
        body = nest("f (", "x", ")")
        redex = nest("f (", "(\\y -> y) x", ")")
        self.check(".lc", f"eval e : {redex} =b> {body} =a> {body}", "OK e.", "--timeout", "100")
        for step in "=d>", "=*>", "=~>":
            proof = f"let n = \\f x -> {body}\neval e : n {step} \\f x -> {body}"
            self.check(".lc", proof, "OK e.", "--timeout", "100")
        self.check_unclosed(".lc", "eval e : " + nest("(", ""))

    def test_eatt(self):
        kind = "(-A : Type) -> (f : !(x : A) -> A) -> !(x : A) -> A"
        numeral = "λ-A. λf. dup g = f; #λx. " + nest("(g ", "x", ")")
        self.check(".eatt", f"main : {kind} = {numeral};", NUMERAL, "--print", "eac")
        arrows = "(-A : Type) -> " + nest("(x : A) -> ", "A")
        program = f"main : {arrows} = λ-A. {nest('λx. ', 'x')};"
        self.check_names_apart(".eatt", program, nest("[x] ", "x"), "--print", "eac")
        self.check_unclosed(".eatt", "main : " + nest("(", ""))


if __name__ == "__main__":
    unittest.main()
