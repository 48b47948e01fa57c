"""Running the program that EAC_GPU names, and terms whose values are known."""

import os
import signal
import subprocess
from pathlib import Path

PROGRAM = os.environ["EAC_GPU"]
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PATIENCE = 120  # seconds; only a hang takes this long

TRUE = "[a] [b] a"


def run(*arguments, stdin="", **options):
    return subprocess.run(
        [PROGRAM, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
        **options,
    )


def start(*arguments, **options):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    # A shell's background jobs ignore Ctrl-C. A child would inherit that, but not a handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return subprocess.Popen([PROGRAM, *map(str, arguments)], **{**pipes, **options})


DEVICES = ["cpu", "opencl:0"] if "opencl" in run("--version").stdout else ["cpu"]


def numeral(n):
    return f"[s] [S = s] |[z] {'(S ' * n}z{')' * n}"


def value(n):
    return f"[a] [b] {'(a ' * n}b{')' * n}"


def product(m, n):
    return f"([m] [n] [s] (m (n s)) {numeral(m)} {numeral(n)})"


def power_of_two(n):
    """The numeral 2^n, in a text of length n."""
    return "[s] " + "".join(f"({numeral(2)} " for _ in range(n)) + "s" + ")" * n


def negations(n):
    """True, after 2^n negations that are done one by one."""
    return f"[N = ({power_of_two(n)} |[p] (p [t] [f] f [t] [f] t))] |(N [t] [f] t)"


def lines(texts):
    return "".join(text + "\n" for text in texts)
