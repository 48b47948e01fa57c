"""Work that is too large ends with exit 3 and the flag to raise, also under `ulimit -v`."""

import json
import re
import unittest

from program import MIB, ProgramTest

ADDRESS_SPACE = 256 * MIB
# Both the λ-calculus and elsa read these.
OMEGA = "(\\x -> x x) (\\x -> x x)"
GROWING = "(\\x -> x x x) (\\x -> x x x)"
# This one is no plain loop, since it never comes back to the same term.
PILING = "(\\x -> x x) (\\x y -> x x (y y)) (\\z -> z)"


def power_of_two(exponent):
    """An EAC program for the Church numeral 2^exponent."""
    doubled = "(two " * exponent + "f" + ")" * exponent
    return f"two = [f] [g = f] |[x] (g (g x))\nmain = [f] {doubled}\n"


def full_tree(depth):
    """A λ-term whose normal form is a tree of 2^depth leaves."""
    return "\\n l. " + "(\\t. n t t) (" * depth + "l" + ")" * depth


class Limits(ProgramTest):
    def refused(self, name, text, flag, *options, address_space=None):
        with self.subTest(text=text[:50], options=options):
            run = self.run_program(*options, self.write(name, text), address_space=address_space)
            self.assert_fails(run, 3, flag)

    def test_small_work_fits_a_small_address_space(self):
        for threads in "1", "2", "64":
            name = self.write("a.eac", power_of_two(1))
            run = self.run_program("--threads", threads, name, address_space=64 * MIB)
            self.assert_prints(run, "[a] [b] (a (a b))")

    def test_memory(self):
        for name, text, *options in [
            ("a.eac", power_of_two(60)),
            ("a.eac", power_of_two(60), "-l"),
            ("a.eac", power_of_two(60), "--boxes"),
            ("a.lam", full_tree(60)),
            ("a.lam", PILING),
            ("a.lc", f"eval e : {GROWING} =~> x", "--timeout", "100"),
        ]:
            self.refused(name, text, "--max-", *options, address_space=ADDRESS_SPACE)
            self.refused(name, text, "--max-", *options, "--max-memory", "32M")

    def test_a_file_larger_than_memory(self):
        with open(self.folder / "large.eac", "wb") as file:
            file.write(b"main = [x] x\n" + b" " * 1000)
            file.truncate(2 * ADDRESS_SPACE)
        run = self.run_program("large.eac", address_space=ADDRESS_SPACE)
        self.assert_fails(run, 3, "memory")

    def test_a_huge_numeral_is_refused_with_nothing_written(self):
        self.refused("a.eac", power_of_two(60), "--max-output", "--max-output", "16M")

    def test_output(self):
        for options in [], ["-l"], ["--boxes"]:
            self.refused("a.eac", power_of_two(12), "--max-output", "--max-output", "1K", *options)
        self.refused("a.lam", full_tree(12), "--max-output", "--max-output", "1K")

    def test_steps_and_time(self):
        for name, text in [
            ("a.lam", OMEGA),
            ("a.ult", "({x} (x x) {y} (y y))"),
            ("a.ac", "let (a, b) = λx. a in b"),
            ("a.lc", f"eval e : {OMEGA} =~> x"),
        ]:
            self.refused(name, text, "--max-steps", "--max-steps", "1000")
        endless = "--max-steps", str(10**18), "--timeout", "0.1"
        self.refused("a.lam", OMEGA, "--timeout", *endless)

    def test_every_report_names_the_flag_once(self):
        proof = f"eval e : {GROWING} =*> x"
        for name, text in ("a.lam", OMEGA), ("a.lc", proof), ("b.lc", "eval d : x =b> y\n" + proof):
            for flag, options in [
                ("--max-steps", ["--max-steps", "1000"]),
                ("--timeout", ["--max-steps", str(10**18), "--timeout", "0.1"]),
            ]:
                path = self.write(name, text)
                run = self.run_program(*options, path)
                self.assertEqual(re.findall("; raise (.*)", run.stderr), [flag])
                run = self.run_program(*options, "--json", path)
                report = json.loads(run.stdout or run.stderr.removeprefix("RESULT"))
                message = (report["error"] if run.stdout else report[-1])["message"]
                self.assertEqual(re.findall("; raise (.*)", message), [flag])

    def test_a_limit_costs_one_line_of_a_batch(self):
        terms = self.write("terms.lam", f"\\x. x\n{full_tree(60)}\n{PILING}\n\\y. y\n")
        run = self.run_program("--print", "eac", "--batch", terms, address_space=ADDRESS_SPACE)
        self.assertEqual(run.returncode, 3, run.stderr)
        self.assertRegex(run.stdout, r"\A\[a\] a\n(error: .*--max-.*\n){2}\[a\] a\n\Z")


if __name__ == "__main__":
    unittest.main()
