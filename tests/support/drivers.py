"""What the tests of the OpenCL and CUDA back ends share. EAC_GPU names the program."""

import os
import subprocess
import tempfile
import unittest
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

# Operands, and what they print. The second goes wide, grows its heap and compacts it.
SMALL = (["-x", "([f] [x] (f x) [y] y)"], "[a] a\n")
WIDE = ([str(EXAMPLES / "tree-fold.eac")], "[a] [b] a\n")


def run(*arguments, before=(), **environment):
    return subprocess.run(
        [*before, os.environ["EAC_GPU"], *arguments],
        env={**os.environ, **{name: str(value) for name, value in environment.items()}},
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )


def every_call(calls):
    return range(len(calls))


def first_and_last_of_each(calls):
    places = defaultdict(list)
    for place, name in enumerate(calls):
        places[name].append(place)
    return sorted({place for found in places.values() for place in (found[0], found[-1])})


class DriverTest(unittest.TestCase):
    """For a driver that is built on driver_fault.h."""

    device = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def evaluate(self, work, *options, **environment):
        return run("--device", self.device, *options, *work[0], **environment)

    def assert_answers(self, done, work):
        self.assertEqual((done.returncode, done.stdout), (0, work[1]), done.stderr)

    def assert_refuses(self, done, status, words):
        self.assertEqual((done.returncode, done.stdout), (status, ""), done.stderr)
        self.assertRegex(done.stderr, words)

    def assert_out_of_memory(self, done, work):
        """The host may take over what does not fit, and must then say so."""
        if done.returncode:
            self.assert_refuses(done, 3, "out of memory")
        else:
            self.assert_answers(done, work)
            self.assertIn("does not fit in memory", done.stderr)

    def traced(self, work, **environment):
        with tempfile.NamedTemporaryFile("r", dir=self.folder) as log:
            done = self.evaluate(work, DRIVER_LOG=log.name, **environment)
            return done, log.read().split()

    def calls_of(self, work, **environment):
        done, calls = self.traced(work, **environment)
        self.assert_answers(done, work)
        return calls

    def faults(self, work, choose, code, **environment):
        """Fails the chosen calls, one in each run. Gives each call's name and its run."""

        def attempt(place):
            done, calls = self.traced(work, DRIVER_FAULT=f"{place + 1}:{code}", **environment)
            # Phases are sized by the clock, so this run may have taken another course.
            return (calls[place] if place < len(calls) else None), done

        with ThreadPoolExecutor(2) as pool:
            outcomes = list(pool.map(attempt, choose(self.calls_of(work, **environment))))
        self.assertTrue(outcomes)
        return [(call.removesuffix("_v2"), done) for call, done in outcomes if call]
