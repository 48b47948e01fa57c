"""eac-gpu-mpi prints what eac-gpu prints, and can be resumed after a rank dies."""

import os
import pty
import re
import signal
import subprocess
import tempfile
import threading
import unittest
from pathlib import Path

SINGLE, CLUSTER, MPIRUN = (os.environ[name] for name in ("EAC_GPU", "EAC_GPU_MPI", "MPIRUN"))

# Open MPI's settings for more ranks than cores, as root; then for shared memory and loopback alone.
SETTINGS = os.environ | {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_pml": "ob1",
    # After a failure, mpirun would wait two seconds for ranks that have already ended.
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}
ENVIRONMENT = SETTINGS | {
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "PRTE_MCA_prte_if_include": "lo",
    "PMIX_MCA_ptl_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
}

DEFINITIONS = """
two = [f] [g = f] |[x] (g (g x))
three = [f] [g = f] |[x] (g (g (g x)))
"""


def numeral(twos, threes):
    return "[f] " + "(two " * twos + "(three " * threes + "f" + ")" * (twos + threes)


def uneven_batch(count):
    """Mostly small terms, with runs of large ones, faults, comments and blank lines."""
    odd_lines = {3: "-- a comment", 5: "", 7: "(two", 11: "[x] (x x)", 13: "(|two two)"}
    lines = (
        odd_lines.get(i % 101, numeral(i % 4 + 12 * (i % 1000 < 4), i % 3)) for i in range(count)
    )
    return "\n".join(lines)


class Cluster(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "elsewhere").mkdir()
        (self.folder / "numbers.eac").write_text(DEFINITIONS)
        (self.folder / "terms").write_text(uneven_batch(5000))

    def command(self, arguments, ranks=3):
        """All ranks but the first run in an empty folder, as if on hosts without the files."""
        rank = [CLUSTER, "--device", "cpu", *arguments]
        others = [":", "-n", str(ranks - 1), "-wdir", self.folder / "elsewhere", *rank]
        return [MPIRUN, "-n", "1", *rank, *(others if ranks > 1 else [])]

    def execute(self, command, env=ENVIRONMENT):
        return subprocess.run(
            command, cwd=self.folder, env=env, input=b"", capture_output=True, timeout=120
        )


class OneHost(Cluster):
    def compare(self, *arguments, ranks=3):
        single = self.execute([SINGLE, "--device", "cpu", *arguments])
        cluster = self.execute(self.command(arguments, ranks))
        self.assertEqual(cluster.returncode, single.returncode, cluster.stderr[-1000:])
        self.assertTrue(cluster.stdout == single.stdout, cluster.stderr[-1000:])
        return single, cluster

    def test_uneven_work(self):
        single, cluster = self.compare("numbers.eac", "--batch", "terms", "--stats")
        self.assertEqual(single.returncode, 1)
        self.assertIn(single.stderr.split(b"device: ")[0], cluster.stderr)
        shares = re.search(rb"terms-by-rank: (\d+) (\d+) (\d+)", cluster.stderr).groups()
        self.assertNotIn(b"0", shares)
        self.assertEqual(sum(map(int, shares)), single.stdout.count(b"\n"))

    def test_json_limits_and_skip(self):
        options = "--json", "--max-output", "2K", "--skip", "1234"
        single, _ = self.compare("numbers.eac", "--batch", "terms", *options)
        self.assertEqual(single.returncode, 3)

    def test_warnings(self):
        (self.folder / "cut.eac").write_text("same = [x] x\nalias = same-again\n")
        for name, last in ("cut.eac", "[x] x"), ("numbers.eac", "two-three"):
            (self.folder / "terms").write_text("[x] x\n" * 5000 + last)
            single, _ = self.compare(name, "--batch", "terms", "--json", "--strict")
            self.assertEqual(single.returncode, 1)
            self.assertEqual(single.stdout.count(b'"status":"ok"'), 5001)
            self.assertEqual(single.stdout.count(b'"warnings"'), 1)

    def test_one_rank_and_utf16(self):
        text = "λx. x\r\n(λx. x x) (λf x. f (f x))\r\n" * 500
        (self.folder / "terms.lam").write_bytes(text.encode("utf-16"))
        single, cluster = self.compare("--batch", "terms.lam", ranks=1)
        self.assertEqual(single.stdout.count(b"\n"), 1000)
        self.assertEqual(cluster.stderr, single.stderr)

    def test_lines_keep_their_numbers_across_comments(self):
        text = "".join("-- a comment\n" * gap + "oops\n" for gap in (0, 3, 255, 256, 257, 9000, 1))
        (self.folder / "terms").write_text(text)
        single, _ = self.compare("--batch", "terms", "--json")
        self.assertEqual(single.stdout.count(b"\n"), 7)

    def test_output_is_written_and_resumed(self):
        arguments = ["numbers.eac", "--batch", "terms"]
        whole = self.execute([SINGLE, *arguments]).stdout
        results = self.folder / "results"
        start = b"".join(whole.splitlines(keepends=True)[:700])
        for earlier, skip in (b"stale\n" * 9, "0"), (start + b"[a] [", "700"):
            results.write_bytes(earlier)
            done = self.execute(self.command([*arguments, "--output", "results", "--skip", skip]))
            self.assertEqual((done.returncode, done.stdout), (1, b""))
            self.assertTrue(results.read_bytes() == whole)

    def test_output_that_cannot_be_written(self):
        for path, message in ("/dev/full", b"No space left"), ("terms", b"already uses terms"):
            done = self.execute(self.command(["numbers.eac", "--batch", "terms", "--output", path]))
            self.assertEqual((done.returncode, done.stderr.count(message)), (2, 1), done.stderr)
        self.assertEqual((self.folder / "terms").read_text(), uneven_batch(5000))

    def test_progress_reaches_the_terminal_of_mpirun(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        with subprocess.Popen(
            self.command(["--batch", "-"], ranks=2),
            cwd=self.folder,
            env=ENVIRONMENT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=theirs,
            bufsize=0,
        ) as job:
            os.close(theirs)
            watchdog = threading.Timer(120, job.terminate)
            watchdog.start()
            self.addCleanup(watchdog.cancel)
            job.stdin.write(b"[x] x\n" * 3)
            shown = b""
            while not re.search(rb"\d:\d\d  3 terms, \S+ a second\r\n", shown):
                shown += os.read(ours, 4096)
            self.assertEqual(job.communicate()[0], b"[a] a\n" * 3)
        self.assertEqual(job.returncode, 0)

    def test_a_failure_at_the_start_is_reported_once(self):
        (self.folder / "bad.eac").write_text("main = (")
        (self.folder / "picture").write_bytes(b"\x89PNG\r\n")
        for arguments in [
            ("bad.eac", "--batch", "terms"),
            ("--batch", "missing"),
            ("--batch", "picture"),
            ("--batch", "terms", "--no-such-option"),
            ("numbers.eac", "--batch", "terms", "--type"),
        ]:
            with self.subTest(arguments=arguments):
                single, cluster = self.compare(*arguments)
                self.assertNotEqual(single.returncode, 0)
                self.assertEqual(cluster.stderr.count(single.stderr), 1)

    def test_resuming_after_a_killed_rank(self):
        whole = self.execute([SINGLE, "numbers.eac", "--batch", "terms"]).stdout
        # Most of the input is held back, so the job cannot end before the rank is killed.
        first_part = (uneven_batch(1000) + "\n").encode()
        with subprocess.Popen(
            self.command(["numbers.eac", "--batch", "-"]),
            cwd=self.folder,
            env=ENVIRONMENT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        ) as job:
            watchdog = threading.Timer(120, job.terminate)
            watchdog.start()
            self.addCleanup(watchdog.cancel)
            job.stdin.write(first_part)
            printed = b"".join(job.stdout.readline() for _ in range(2))
            os.kill(rank_process(job.pid, 2), signal.SIGKILL)
            printed += job.stdout.read()
        self.assertNotEqual(job.returncode, 0)
        self.assertTrue(whole.startswith(printed))

        kept = printed[: printed.rindex(b"\n") + 1]
        skip = str(kept.count(b"\n"))
        rest = self.execute(self.command(["numbers.eac", "--batch", "terms", "--skip", skip]))
        self.assertTrue(kept + rest.stdout == whole)


class TwoHosts(Cluster):
    def test_a_batch_crosses_a_network(self):
        launch = [Path(__file__).resolve().with_name("two-hosts"), MPIRUN, "-n", "3"]
        hosts = self.execute([*launch, "hostname"], SETTINGS)
        if hosts.returncode == 77:
            self.skipTest("network namespaces cannot be made here")
        self.assertEqual(sorted(hosts.stdout.split()), [b"far", b"far", b"near"], hosts.stderr)

        arguments = ["numbers.eac", "--batch", "terms", "--stats"]
        single = self.execute([SINGLE, *arguments])
        cluster = self.execute([*launch, CLUSTER, *arguments, "--output", "results"], SETTINGS)
        self.assertEqual(cluster.returncode, single.returncode, cluster.stderr[-1000:])
        self.assertTrue((self.folder / "results").read_bytes() == single.stdout)
        self.assertRegex(cluster.stderr, rb"terms-by-rank:( [1-9]\d*){3}\n")


def rank_process(launcher, rank):
    """The process that runs this rank, among the launcher's own children."""
    children = subprocess.check_output(["ps", "-o", "pid=", "--ppid", str(launcher)], text=True)
    for child in children.split():
        if f"PMIX_RANK={rank}".encode() in Path(f"/proc/{child}/environ").read_bytes().split(b"\0"):
            return int(child)
    raise LookupError(f"rank {rank} is not running")


if __name__ == "__main__":
    unittest.main()
