"""eac-gpu against the stand-in driver, which aborts on any misuse or leak."""

import unittest

from drivers import SMALL, WIDE, DriverTest, every_call, first_and_last_of_each, run

OUT_OF_MEMORY = 2
STUB_LIBRARY = 34
ILLEGAL_ADDRESS = 700
UNKNOWN = 999

# Their failure while memory is being given back cannot change a result.
CLEANING = {
    "cuCtxPushCurrent",
    "cuCtxPopCurrent",
    "cuCtxSynchronize",
    "cuMemFree",
    "cuModuleUnload",
    "cuDevicePrimaryCtxRelease",
}


class Cards(DriverTest):
    device = "cuda:0"

    def test_cards_come_first_and_run_the_self_test(self):
        listing = run("--list-devices", STAND_IN_CARDS="86,61,120").stdout.splitlines()
        self.assertRegex(listing[0], "cuda:0.*sm_86")
        self.assertRegex(listing[1], "cuda:1.*sm_120")
        self.assertNotIn("cuda", listing[2])
        done = run("--device", "1", "--self-test", STAND_IN_CARDS="86,61,120")
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_every_card_from_the_oldest_on_has_code(self):
        for card in (75, 80, 86, 89, 90, 100, 110, 120, 150):
            with self.subTest(card):
                self.assert_answers(self.evaluate(SMALL, STAND_IN_CARDS=card), SMALL)

    def test_no_driver(self):
        (self.folder / "libcuda.so.1").write_text("not a library")
        done = self.evaluate(SMALL, LD_LIBRARY_PATH=self.folder)
        self.assert_refuses(done, 4, "no NVIDIA driver was found")

    def test_the_toolkit_stub(self):
        done = self.evaluate(SMALL, DRIVER_FAULT=f"1:{STUB_LIBRARY}")
        self.assert_refuses(done, 4, "stub, so install the NVIDIA driver")

    def test_an_old_driver(self):
        done = self.evaluate(SMALL, STAND_IN_VERSION=11080)
        self.assert_refuses(done, 4, r"driver is too old: it runs CUDA 11\.8")

    def test_no_card(self):
        self.assert_refuses(self.evaluate(SMALL, STAND_IN_CARDS=""), 4, "nvidia-smi")

    def test_an_old_card(self):
        done = self.evaluate(SMALL, STAND_IN_CARDS=35)
        self.assert_refuses(done, 4, r"not supported.*compute capability 3\.5")

    def test_a_card_that_is_not_there(self):
        done = run("--device", "cuda:1", *SMALL[0])
        self.assert_refuses(done, 4, "no device cuda:1; the last is cuda:0")

    def test_device_0_works_when_cuda_does_not(self):
        done = run("--device", "0", *SMALL[0], STAND_IN_CARDS=35, OCL_ICD_VENDORS=self.folder)
        self.assert_answers(done, SMALL)

    def test_auto_loads_no_driver_for_small_work(self):
        self.device = "auto"
        self.assertEqual(self.calls_of(SMALL), [])

    def test_a_card_with_too_little_memory(self):
        done = self.evaluate(WIDE, STAND_IN_MEMORY=100_000)
        self.assert_answers(done, WIDE)
        self.assertIn("does not fit in memory", done.stderr)

    def test_auto_moves_wide_work_to_the_card(self):
        self.device = "auto"
        three = "[s] [S = s] |[z] (S (S (S z)))"
        seven = "[s] [S = s] |[z] (S (S (S (S (S (S (S z)))))))"
        deeper = (
            f"[Grow = ({three} ({seven} |grow))] [Deepen = ({three} ({seven} |deepen))] "
            "|[Tree = (Grow |true)] [All = (Deepen |[leaf] leaf)] |(All Tree)"
        )
        done = self.evaluate(WIDE, "--stats", "-x", deeper)
        self.assert_answers(done, WIDE)
        self.assertIn("device: cuda:0", done.stderr)


class Faults(DriverTest):
    device = "cuda:0"

    def check(self, work, choose, code):
        for call, done in self.faults(work, choose, code):
            with self.subTest(call):
                if done.returncode == 0 and call in CLEANING:
                    self.assert_answers(done, work)
                elif code == OUT_OF_MEMORY:
                    self.assert_out_of_memory(done, work)
                else:
                    name = r"cu\w+" if call in CLEANING else call
                    self.assert_refuses(done, 4, name + r" failed: .*\(CUDA_ERROR_")

    def test_each_call_fails(self):
        self.check(SMALL, every_call, UNKNOWN)
        self.check(WIDE, first_and_last_of_each, UNKNOWN)

    def test_each_call_runs_out_of_memory(self):
        self.check(SMALL, every_call, OUT_OF_MEMORY)
        self.check(WIDE, first_and_last_of_each, OUT_OF_MEMORY)

    def test_a_fault_spoils_all_later_calls(self):
        self.check(SMALL, every_call, ILLEGAL_ADDRESS)


if __name__ == "__main__":
    unittest.main()
