"""Runs the built eac-gpu, named by $EAC_GPU, on files made for the occasion."""

import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

KIB, MIB = 1 << 10, 1 << 20
PROGRAM = os.environ["EAC_GPU"]


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        data = content.encode() if isinstance(content, str) else content
        (self.folder / name).write_bytes(data)
        return name

    def run_program(self, *arguments, stack=None, address_space=None):
        def set_limits():
            for kind, size in (resource.RLIMIT_STACK, stack), (resource.RLIMIT_AS, address_space):
                if size:
                    resource.setrlimit(kind, (size, size))

        return subprocess.run(
            [PROGRAM, "--device", "cpu", *arguments],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=120,
            preexec_fn=set_limits,
        )

    def assert_prints(self, run, expected):
        self.assertEqual(run.returncode, 0, run.stderr[:1000])
        # assertEqual would take minutes to explain a difference between long texts.
        if run.stdout != expected + "\n":
            self.fail(f"printed {run.stdout[:200]!r}, not {expected[:200]!r}")

    def assert_fails(self, run, status, words):
        self.assertEqual(run.returncode, status, run.stderr[:1000])
        self.assertIn(words, run.stderr[:4000])
        self.assertEqual(run.stdout[:200], "")
