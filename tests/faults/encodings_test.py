"""Every language gives the clean file's result for a file as people save it."""

import codecs
import re
import unittest
from pathlib import Path

from program import ProgramTest

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())


def with_legacy_comment(text):
    mark = "//" if text.startswith("//") else "--"
    return f"{mark} café “x”\n".encode("cp1252") + text.encode()


WAYS_TO_SAVE = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16LE with a mark": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16BE with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16LE and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16BE": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "Latin-1 comment": with_legacy_comment,
    "non-breaking spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "zero-width spaces": lambda text: text.replace(" ", " \u200b").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


class Encodings(ProgramTest):
    def test_files(self):
        for sample in SAMPLES:
            text = sample.read_text(encoding="utf-8")
            result = re.search("Result: (.*)", text)[1]
            for way, save in WAYS_TO_SAVE.items():
                with self.subTest(sample=sample.name, way=way):
                    name = self.write(f"my file{sample.suffix.upper()}", save(text))
                    self.assert_prints(self.run_program(name), result)

    def test_batches(self):
        text = "([x] x [y] y)\n\n[p] [q] q\n" * 5000
        for way, save in WAYS_TO_SAVE.items():
            with self.subTest(way=way):
                run = self.run_program("--batch", self.write("terms", save(text)))
                self.assert_prints(run, ("[a] a\n[a] [b] b\n" * 5000).rstrip())

    def test_a_damaged_line_costs_only_itself(self):
        run = self.run_program("--batch", self.write("terms", b"[x] x\n[y] y\0 z\n[z] z\n"))
        self.assertEqual(run.returncode, 1)
        self.assertRegex(run.stdout, r"\A\[a\] a\nerror: [^\n]*\n\[a\] a\n\Z")

    def test_columns_count_characters(self):
        for way, save in WAYS_TO_SAVE.items():
            with self.subTest(way=way):
                run = self.run_program(self.write("bad.ac", save("λx. λy.\n(λz. z, λw. oops)\n")))
                line = 3 if save is with_legacy_comment else 2
                self.assert_fails(run, 1, f"bad.ac:{line}:13:")

    def test_what_is_not_text(self):
        for suffix in sorted({sample.suffix for sample in SAMPLES}):
            with self.subTest(suffix=suffix):
                name = self.write("data" + suffix, bytes(range(256)))
                self.assert_fails(self.run_program(name), 2, "binary")
                (self.folder / f"folder{suffix}").mkdir()
                self.assert_fails(self.run_program("folder" + suffix), 2, "directory")

    def test_no_control_character_reaches_the_terminal(self):
        for suffix in sorted({sample.suffix for sample in SAMPLES}):
            with self.subTest(suffix=suffix):
                run = self.run_program(self.write("bad" + suffix, ") \x1b[2J \x9b \a\n"))
                self.assertEqual(run.returncode, 1, run.stderr)
                self.assertNotRegex(run.stdout + run.stderr, "[\x1b\x9b\a]")


if __name__ == "__main__":
    unittest.main()
