"""The prompt: on a pipe, and on a pseudo-terminal with libedit and without it."""

import fcntl
import os
import pty
import re
import select
import tempfile
import termios
import unittest
from pathlib import Path

from common import EXAMPLES, PATIENCE, TRUE, lines, negations, power_of_two, run, start

PROMPT = "eac> "


def converse(*entries, arguments=()):
    done = run("--repl", *arguments, stdin=lines(entries))
    return done.returncode, done.stdout, done.stderr


class OnAPipe(unittest.TestCase):
    def test_only_results_are_printed(self):
        entries = "a = [x] x", "", "-- b follows a", "b = a", "b", "a = [x]", "  [y] x", "(b", ")"
        self.assertEqual(converse(*entries, ":q", "a"), (0, lines(["[a] a", TRUE]), ""))

    def test_each_language_tells_a_definition_from_a_term(self):
        for language, *entries, result in [
            ("eac", "def a: [x] x", ". b a", "dup c = #b #c", "[a] a"),
            ("fmc", "def a: 1", 'def a: "x', 'y"', "a", '"x\ny"'),
            ("lambda", "{- a", "comment -}", "k = \\x y.", "x", "let a = k in", "a p q", "p"),
            ("ult", "k = {x} {y} x", "(k k)", "{a} {b} {c} b"),
            ("ac", "i = λx.x", "(i,", "i)", "(λa. a, λb. b)"),
            ("eatt", "id : (-A : Type) -> (x : A) -> A", "= λ-A. λx. x;", "id", "λa. a"),
        ]:
            with self.subTest(language):
                got = converse(*entries, arguments=["--lang", language])
                self.assertEqual(got, (0, result + "\n", ""))

    def test_a_mistake_loses_nothing(self):
        for *mistake, code, message in [
            ("a = [x] (x x)", 1, "<definition>:1:12: `x` is used more than once"),
            ("a = b", 1, "`b` is not defined"),
            ("a = [x] ]", 1, "<definition>:1:9: expected a term"),
            ("[x] ]", 1, "<term>:1:5: expected a term"),
            ("a = (a", "", 1, "never closed"),
            ("a\0b", 1, "NUL"),
            (":load nowhere.eac", 2, "cannot read nowhere.eac"),
            (":load", 2, "needs a file"),
            (":load -", 2, "only once"),
            (f":load {EXAMPLES}/proofs.lc", 2, "elsa"),
            (":type a", 2, "does not apply"),
            (":what", 2, "no :what"),
        ]:
            with self.subTest(mistake):
                got = converse("a = [x] x", *mistake, "a")
                self.assertEqual(got[:2], (code, "[a] a\n"))
                self.assertIn(message, got[2])

    def test_a_definition_may_wait_for_a_name(self):
        code, results, errors = converse("a = b", "b = c", "c = [x] x", "a")
        self.assertEqual((code, results), (0, "[a] a\n"))
        self.assertIn("`a` cannot be used yet: `b` is not defined", errors)
        self.assertEqual(converse("a = a")[0], 1)

    def test_types_that_use_each_other_can_be_pasted(self):
        for path in EXAMPLES.glob("*.eatt"):
            got = converse(path.read_text("utf-8"), "main", arguments=["--lang", "eatt"])
            self.assertEqual(got[:2], (0, run(path).stdout))

    def test_the_input_may_end_within_an_entry(self):
        self.assertRegex(run("--repl", stdin="[x]").stderr, "but the text ends")

    def test_commands(self):
        code, results, errors = converse(
            "(mul 2 3)",
            ":stats",
            f":l '{EXAMPLES}'/booleans.eat?",
            ":type (negate",
            "yes)",
            ":help",
            arguments=[EXAMPLES / "arithmetic.eac", "--decode"],
        )
        self.assertEqual((code, results.splitlines()[:2]), (0, ["6", "Bool"]))
        self.assertIn(":quit", results)
        self.assertRegex(errors, "(?s)interactions: [1-9].*in another language")

    def test_each_line_is_answered_at_once_and_a_file_can_be_read_again(self):
        with tempfile.NamedTemporaryFile(suffix=" x.fmc") as file:
            with start("--repl", file.name, text=True) as process:
                for number in "12":
                    Path(file.name).write_text(f"def a: {number}")
                    print(":load\na", file=process.stdin, flush=True)
                    self.assertEqual(process.stdout.readline(), number + "\n")
            self.assertEqual(process.returncode, 0)


class WithoutLibedit(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.environment = {**os.environ, "TERM": "xterm", "XDG_STATE_HOME": folder.name}
        self.prepare(Path(folder.name))
        self.open()

    def prepare(self, folder):
        for name in "libedit.so.0", "libedit.so.2":
            (folder / name).touch()
        self.environment["LD_LIBRARY_PATH"] = str(folder)

    def open(self):
        self.terminal, other = pty.openpty()
        self.process = start(
            **dict.fromkeys(["stdin", "stdout", "stderr"], other),
            env=self.environment,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(other)
        self.addCleanup(os.close, self.terminal)
        self.addCleanup(self.process.wait)
        self.addCleanup(self.process.kill)
        self.type("", PROMPT)

    def type(self, keys, awaited=f"\n{PROMPT}$"):
        """Returns all that is shown until `awaited` is."""
        os.write(self.terminal, keys.encode())
        shown = b""
        while not re.search(awaited.encode(), shown):
            self.assertTrue(select.select([self.terminal], [], [], PATIENCE)[0], shown[-500:])
            shown += os.read(self.terminal, 4096).replace(b"\r", b"")
        return shown.decode(errors="replace")

    def test_an_entry_goes_on_and_a_mistake_does_not_end_the_run(self):
        self.type("é = [x]\n", r"\n\.\.\. $")
        self.type("[y] x\n")
        self.assertIn("is not defined", self.type("oops\n"))
        self.assertIn(f"\n{TRUE}\n", self.type("é\n"))
        self.type(":quit\n", "")
        self.assertEqual(self.process.wait(PATIENCE), 0)

    def test_ctrl_c_stops_a_term_or_a_result_and_not_the_prompt(self):
        self.type("kept = [x] [y] x\n")
        self.type(f"slow = {negations(60)}\n")
        self.type("slow\n", "interactions")
        self.assertIn("stopped", self.type("\x03"))
        self.type(f"{power_of_two(20)}\n", r"\(a \(a \(a ")
        self.assertLess(len(self.type("\x03")), 1 << 20)
        self.type("(kept\n", r"\n\.\.\. $")
        self.type("half a li", "half a li")
        self.type("\x03")
        self.assertIn(f"\n{TRUE}\n", self.type("kept\n"))
        self.assertIsNone(self.process.poll())

    def test_ctrl_d_may_be_typed_ahead(self):
        # The prompt waits in :load until the pipe is closed.
        pipe = Path(self.environment["XDG_STATE_HOME"], "pipe")
        os.mkfifo(pipe)
        self.type(f":load {pipe}\n", "")
        with open(pipe, "w"):
            self.type("[x] [y] x\n\x04", r"\[y\] x\n")
        self.type("", re.escape(TRUE))
        self.assertEqual(self.process.wait(PATIENCE), 0)

    def test_history_and_completion(self):
        self.type("long_name = [x] x\n")
        self.assertIn("`long` is not defined", self.type("long\t\n"))
        self.type("\x04", "")
        self.assertEqual(self.process.wait(PATIENCE), 0)


@unittest.skipUnless(os.environ.get("EAC_LIBEDIT") == "1", "this build has no libedit")
class WithLibedit(WithoutLibedit):
    def prepare(self, folder):
        pass

    def test_history_and_completion(self):
        self.type("long_α = [x] x long_β = [x] [y] x\n")
        self.assertIn(f"\n{TRUE}\n", self.type("(lo\tα l\tβ)\n"))
        self.assertIn(f"\n{TRUE}\n", self.type("\033[A\n"))
        self.type("long_\t", f"long_α  long_β\n.*{PROMPT}long_")
        self.type("\x03")
        self.type(f":lo\t {EXAMPLES}/arith\t\n")
        self.assertIn("\n[a] [b] (a b)\n", self.type("(mu\t 1 1)\n"))
        self.type("\x04", "")
        self.assertEqual(self.process.wait(PATIENCE), 0)
        self.open()
        self.assertIn("`mul` is not defined", self.type("\033[A\n"))


if __name__ == "__main__":
    unittest.main()
