"""--benchmark, with its times ignored, and the notice that comes before a slow start."""

import json
import os
import pty
import random
import re
import tempfile
import unittest

from common import DEVICES, run, start


def objects(*arguments):
    done = run("--benchmark", "--json", *arguments)
    return done.returncode, [json.loads(line) for line in done.stdout.splitlines()]


class Benchmark(unittest.TestCase):
    def test_a_device_is_described_tested_and_timed_beside_the_cpu(self):
        devices = DEVICES[::-1]
        code, rows = objects("--device", devices[0], "sort-4", "rounds-3")
        self.assertEqual(code, 0)
        self.assertEqual(
            [(row["type"], row.get("workload"), row.get("device")) for row in rows],
            [("version", None, None)]
            + [("device", None, device) for device in devices]
            + [("self-test", None, devices[0])]
            + [("workload", name, device) for name in ("sort-4", "rounds-3") for device in devices],
        )
        self.assertEqual({row["status"] for row in rows if "status" in row}, {"ok"})
        self.assertEqual(bool(rows[1]["driver"]), devices[0] != "cpu")
        self.assertEqual("speedup" in rows[-len(devices)], devices[0] != "cpu")
        self.assertIn("terms_per_second", rows[-1])

    def test_the_table_says_the_same(self):
        done = run("--benchmark", "--device", "cpu", "keys-3")
        self.assertRegex(done.stdout, r"^eac-gpu \d(.*\n)+cpu passed the self-test\n")
        self.assertRegex(done.stdout, r"\nkeys-3 +numeric +cpu +\d.* ok\n$")

    def test_workloads_grow_until_they_meet_a_limit(self):
        # The answers of a sort and of a batch are too long for this from the start.
        code, rows = objects("--device", "cpu", "--max-steps", "100000", "--max-output", "99")
        rows = [row for row in rows if row["type"] == "workload"]
        self.assertEqual({row["kind"] for row in rows}, {"narrow", "wide", "numeric", "batch"})
        failed = [row["workload"] for row in rows if row["status"] != "ok"]
        self.assertEqual((code, failed), (3, ["sort-5", "rounds-16"]))
        self.assertIn("tree-13", [row["workload"] for row in rows])

    def test_a_workload_that_meets_a_limit_has_no_figures(self):
        code, rows = objects("--device", "cpu", "--max-steps", "1000", "nots-30", "nots-2")
        self.assertEqual((code, rows[-2]["status"], rows[-1]["status"]), (3, "limit", "ok"))
        self.assertNotIn("seconds", rows[-2])

    def test_mistakes(self):
        for mistake in "tree", "tree-0", "tree-+3", "sum-32", "oak-3", "--decode":
            done = run("--benchmark", "tree-3", mistake)
            self.assertEqual((done.returncode, done.stdout), (2, ""), mistake)

    def test_a_batch_keeps_the_terms_that_python_chooses(self):
        chooser = random.Random(1)
        terms = json.loads(run("--workload", "rounds-700").stdout)["terms"]
        self.assertEqual(len(terms), 700)
        for term in terms:
            turns = sum(1 << int(digit) for digit in re.findall(r"p(\d)", term))
            bits = re.findall("true|false", term)
            value = sum((bit == "true") << place for place, bit in enumerate(bits))
            self.assertEqual(turns, chooser.randrange(512, 1024))
            self.assertEqual(value, chooser.randrange(2**15))

    @unittest.skipUnless("opencl:0" in DEVICES, "this build has no OpenCL")
    def test_a_terminal_is_told_that_the_kernels_are_compiled(self):
        terminal, other = pty.openpty()
        with tempfile.TemporaryDirectory() as cache, open(terminal, "rb") as screen:
            environment = {**os.environ, "XDG_CACHE_HOME": cache}
            with start("--benchmark", "--device=opencl:0", stderr=other, env=environment) as child:
                os.close(other)
                line = screen.readline()
                child.kill()
        self.assertIn(b"compiling the OpenCL kernels", line)


if __name__ == "__main__":
    unittest.main()
