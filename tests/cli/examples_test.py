"""Every example prints the result that it states, on every device."""

import re
import unittest

from common import DEVICES, EXAMPLES, run

PROGRAMS = [path for path in sorted(EXAMPLES.iterdir()) if path.is_file() and path.suffix != ".c"]


class Examples(unittest.TestCase):
    def test_every_language_has_one(self):
        extensions = {path.suffix for path in PROGRAMS}
        self.assertEqual(extensions, {".eac", ".fmc", ".lam", ".ult", ".ac", ".lc", ".eatt"})

    def test_results(self):
        for path in PROGRAMS:
            # These are slow, and fmc_test.py runs them on every device.
            for device in ["cpu"] if path.suffix == ".fmc" else DEVICES:
                with self.subTest(example=path.name, device=device):
                    (stated,) = re.findall(r"(?m)^(?:--|//) Result: (.*)$", path.read_text("utf-8"))
                    done = run("--device", device, path)
                    self.assertEqual(done.returncode, 0, done.stderr)
                    if stated.endswith("..."):
                        self.assertEqual(done.stdout[: len(stated) - 3], stated[:-3])
                    else:
                        self.assertEqual(done.stdout, stated + "\n")

    def test_a_proof_in_which_some_terms_have_no_boxes(self):
        text = r"""
            let two = \f x -> f (f x)
            let self = \x -> x x
            eval a : two two f z =~> f (f (f (f z)))
            eval b : two f z =~> f (f z)
            eval c : (\b -> b b z (self self)) (\p q r -> q) =~> z
            eval d : two (\y -> y) z =~> z
        """
        for device in DEVICES:
            done = run("--device", device, "--lang", "elsa", "-", stdin=text)
            self.assertEqual((done.returncode, done.stdout), (0, "OK a, b, c, d.\n"))

    def test_self_test(self):
        for device in DEVICES:
            done = run("--device", device, "--self-test")
            self.assertEqual(done.returncode, 0, done.stdout)
            self.assertEqual(done.stdout.splitlines()[-1], f"{device} passed the self-test")


if __name__ == "__main__":
    unittest.main()
