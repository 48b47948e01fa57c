"""Runs the ```console blocks of a page, and compares what they print with what the page shows.

    console_test.py PROJECT PROGRAM_FOLDER PAGE

A block holds `$ command` lines, each followed by its stdout and then its stderr. A line `...`
stands for any lines. A command goes on to the next line after a backslash. The commands of a
page run in order, in a scratch copy of the project's top folder. The program is on PATH for
every page but the README, whose reader has installed nothing yet.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"^( *)```console\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)


def commands_of(page):
    for indent, block in BLOCK.findall(page):
        stray, *parts = COMMAND.split(re.sub(f"(?m)^{indent}", "", block))
        if stray or not parts:
            sys.exit(f"A console block must open with a `$ command` line:\n{block}")
        yield from zip(parts[::2], parts[1::2])


def matches(expected, printed):
    lines = expected.rstrip("\n").splitlines()
    pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + r"\n" for line in lines)
    lines = printed.rstrip("\n").splitlines()
    return re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in lines)) is not None


def lay_out(project, programs, scratch):
    for name in "examples", "bench", "docs":
        if (project / name).is_dir():
            shutil.copytree(project / name, scratch / name)
    (scratch / "build").symlink_to(programs)


def main():
    project, programs, page = map(Path, sys.argv[1:])
    environment = {**os.environ, "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}
    if page.name == "README.md":
        environment = os.environ
    commands = list(commands_of(page.read_text(encoding="utf-8")))
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        lay_out(project, programs, Path(scratch))
        for command, expected in commands:
            run = subprocess.run(
                ["bash", "-c", command],
                cwd=scratch,
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                timeout=120,
            )
            printed = run.stdout + run.stderr
            if not matches(expected, printed):
                failures += 1
                print(f"$ {command}\n--- the page shows\n{expected}--- but it prints")
                print(printed[:4000])
    print(f"{page.name}: {failures} of {len(commands)} commands differ")
    return 1 if failures or not commands else 0


if __name__ == "__main__":
    sys.exit(main())
