"""eac-gpu on PoCL, through a loader that logs calls, fails them on demand and finds leaks."""

import os
import shutil
import unittest
from pathlib import Path

from drivers import SMALL, WIDE, DriverTest, first_and_last_of_each, fold_of_tree, negations, run

ALLOCATION_FAILURE = -4
OUT_OF_RESOURCES = -5
BUILD_FAILURE = -11

# If one of these fails on a cached program, the source is built instead.
CACHED = {"clCreateProgramWithBinary", "clBuildProgram", "clCreateKernel"}
# These are also called while memory is being given back, when the result is safe.
CLEANING = {"clFinish", "clGetEventInfo"}
# While a buffer is being made, a lack of resources is a lack of memory.
ALLOCATING = {"clCreateBuffer", "clEnqueueFillBuffer", "clFinish", "clGetEventInfo"}


class OpenClTest(DriverTest):
    device = "opencl:0"


class Devices(OpenClTest):
    def test_no_driver(self):
        done = self.evaluate(SMALL, OCL_ICD_VENDORS=self.folder)
        self.assert_refuses(done, 4, "no OpenCL driver is installed")

    def test_no_loader(self):
        (self.folder / "libOpenCL.so.1").write_text("not a library")
        done = self.evaluate(SMALL, LD_LIBRARY_PATH=self.folder)
        self.assert_refuses(done, 4, "no OpenCL loader was found")

    def test_a_device_that_is_not_there(self):
        done = run("--device", "opencl:99999999999999999999", *SMALL[0])
        self.assert_refuses(done, 4, "there is no device opencl:9+; the last is opencl:")

    def test_auto_and_cpu_load_no_driver_for_small_work(self):
        for self.device in ("auto", "cpu"):
            self.assertEqual(self.calls_of(SMALL), [])

    @unittest.skipIf(os.environ.get("SANITIZED"), "sanitizers need all the address space")
    def test_a_limit_on_address_space_is_no_crash(self):
        for megabytes in range(100, 2600, 250):
            limit = ["sh", "-c", f'ulimit -v {megabytes * 1024} && exec "$@"', "sh"]
            done = self.evaluate(WIDE, before=limit)
            with self.subTest(megabytes):
                if done.returncode:
                    self.assert_refuses(done, 3, "out of memory")
                else:
                    self.assert_answers(done, WIDE)

    def test_the_list_says_what_it_leaves_out(self):
        done = run("--list-devices", DRIVER_FAULT=f"clGetDeviceIDs:{OUT_OF_RESOURCES}")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("opencl:", done.stdout)
        self.assertRegex(done.stderr, "an OpenCL driver is left out: clGetDeviceIDs failed")


class Moves(OpenClTest):
    def test_a_full_device_is_given_up(self):
        self.device = "auto:0"
        for work in fold_of_tree(4, 4), self.long_batch():
            for call in "clCreateContext", "clCreateBuffer", "clEnqueueNDRangeKernel":
                with self.subTest(call):
                    fault = f"{call}:{ALLOCATION_FAILURE}"
                    self.assert_carries_on(work, DRIVER_FAULT=fault)

    def test_memory_runs_out_after_the_move(self):
        self.device = "auto:0"
        work = fold_of_tree(4, 4)
        self.check_memory_running_out_after_a_move(work, ALLOCATION_FAILURE)

    def test_a_batch_runs_in_little_memory(self):
        work = self.batch_of(["([x] x [y] y)"] * 5000, ["[a] a"] * 5000)
        for limit in "400K", "1M":
            self.assert_answers(self.evaluate(work, "--max-memory", limit), work)

    def test_a_term_that_moves_counts_all_its_interactions(self):
        """From a pack to the engine, and from one of the host's threads to all."""
        for device, term in ("opencl:0", negations(*[4] * 7)), ("cpu", negations(*[4] * 11)):
            self.device = "cpu"
            (alone,), _ = self.results_of((["-x", term], "[a] [b] a\n"))
            self.device = device
            work = self.batch_of([term, "[x] x"], ["[a] [b] a", "[a] a"])
            (moved, _), _ = self.results_of(work, EAC_GPU_SHAPE=int(device != "cpu"))
            self.assertAlmostEqual(moved["interactions"] / alone["interactions"], 1, delta=0.02)


class Cache(OpenClTest):
    def setUp(self):
        super().setUp()
        self.calls_of(SMALL)
        shared = Path(os.environ["XDG_CACHE_HOME"])
        # PoCL keeps its own cache, which makes building again quick.
        self.places = {"XDG_CACHE_HOME": self.folder, "POCL_CACHE_DIR": shared / "pocl/kcache"}

    def builds(self):
        return "clCreateProgramWithSource" in self.calls_of(SMALL, **self.places)

    def test_a_damaged_or_stale_entry_is_built_again(self):
        self.assertTrue(self.builds())
        self.assertFalse(self.builds())
        (entry,) = (self.folder / "eac-gpu").iterdir()
        good = entry.read_bytes()
        half = len(good) // 2
        flipped = good[:half] + bytes([good[half] ^ 1]) + good[half + 1 :]
        for damaged in (b"", good[:half], flipped):
            entry.write_bytes(damaged)
            self.assertTrue(self.builds())
            self.assertFalse(self.builds())

    def test_a_cache_that_cannot_be_written_does_no_harm(self):
        (self.folder / "eac-gpu").write_text("a file is in the way")
        self.assertTrue(self.builds())

    def test_a_failed_build_is_reported(self):
        calls = self.calls_of(SMALL, **self.places)
        shutil.rmtree(self.folder / "eac-gpu")
        fault = f"{calls.index('clBuildProgram') + 1}:{BUILD_FAILURE}"
        done = self.evaluate(SMALL, DRIVER_FAULT=fault, **self.places)
        self.assert_refuses(done, 4, "clBuildProgram failed: the driver could not compile")


class Faults(OpenClTest):
    def check(self, code, shape):
        self.calls_of(WIDE, EAC_GPU_SHAPE=shape)
        for call, done in self.faults(WIDE, first_and_last_of_each, code, EAC_GPU_SHAPE=shape):
            with self.subTest(call):
                if done.returncode == 0 and call in CACHED | CLEANING:
                    self.assert_answers(done, WIDE)
                elif code == ALLOCATION_FAILURE or (call in ALLOCATING and done.returncode != 4):
                    self.assert_out_of_memory(done, WIDE)
                else:
                    name = r"clEnqueue\w+" if call == "clGetEventInfo" else call
                    self.assert_refuses(done, 4, name + r" failed: .*\(CL_OUT_OF_RESOURCES\)")

    def test_calls_fail_over_host_pages(self):
        self.check(OUT_OF_RESOURCES, shape=0)

    def test_calls_fail_as_on_a_gpu(self):
        self.check(OUT_OF_RESOURCES, shape=1)

    def test_memory_runs_out_at_any_call(self):
        self.check(ALLOCATION_FAILURE, shape=1)


if __name__ == "__main__":
    unittest.main()
