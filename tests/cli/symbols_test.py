"""Both libraries export the header's functions and nothing else, and neither prints or exits.

symbols_test.py NM HEADER SHARED STATIC
"""

import re
import subprocess
import sys
import unittest
from pathlib import Path

NM, HEADER, SHARED, STATIC = sys.argv[1:]


def symbols(*arguments):
    listing = subprocess.check_output([NM, "--format=posix", *arguments], text=True)
    rows = (line.split() for line in listing.splitlines())
    return {row[0].split("@")[0] for row in rows if len(row) > 1 and len(row[1]) == 1}


class Symbols(unittest.TestCase):
    def setUp(self):
        self.public = set(
            re.findall(r"(?m)^EAC_API [^(]*?(\w+)\(", Path(HEADER).read_text("utf-8"))
        )

    def test_names(self):
        self.assertIn("eac_evaluate", self.public)
        self.assertEqual([name for name in self.public if not name.startswith("eac_")], [])

    def test_shared(self):
        self.assertEqual(symbols("--dynamic", "--defined-only", SHARED), self.public)

    def test_static(self):
        self.assertEqual(symbols("--extern-only", "--defined-only", STATIC), self.public)

    def test_no_printing_or_exiting(self):
        used = symbols("--undefined-only", STATIC)
        self.assertIn("malloc", used)
        self.assertEqual(used & {"exit", "_exit", "stdout", "stderr", "printf", "puts"}, set())


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
