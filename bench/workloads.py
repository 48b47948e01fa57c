"""The workloads, as files with their answers.

`eac-gpu --workload` defines all but `batch`, whose answers need the evaluator in terms.py.
"""

from __future__ import annotations

import itertools
import json
import random
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import terms

DISTINCT_TERMS = 20_000
ADD = "[a] [b] [s] [S = s] [A = (a |S)] [B = (b |S)] |[z] (A (B z))"


def church(count: int) -> str:
    return "[a] [b] " + "(a " * count + "b" + ")" * count


def boxed_church(count: int) -> str:
    return f"[s] [S = s] |[z] {'(S ' * count}z{')' * count}"


def arithmetic(rng: random.Random, size: int) -> tuple[str, int]:
    """Sums and products of small Church numerals, written out in full, and the value."""
    if size == 1:
        value = rng.randint(0, 4)
        return boxed_church(value), value
    split = rng.randint(1, size - 1)
    (left, a), (right, b) = arithmetic(rng, split), arithmetic(rng, size - split)
    if rng.random() < 0.5:
        return f"([a] [b] [s] (a (b s)) {left} {right})", a * b
    return f"({ADD} {left} {right})", a + b


def distinct_terms(count: int) -> dict[str, str]:
    """Terms and their normal forms: arithmetic and random shapes, by turns."""
    rng = random.Random(1)
    found: dict[str, str] = {}
    while len(found) < count:
        if len(found) % 2:
            text, value = arithmetic(rng, rng.randint(3, 6))
            found[text] = church(value)
            continue
        term = terms.random_term(rng, rng.randint(10, 50))
        try:
            answer = terms.show(terms.rewrite(terms.erase(terms.rewrite(term, 20_000)), 50_000))
        except (terms.Stuck, terms.TooLong):
            continue
        if "(" in answer:
            found[terms.show(term)] = answer
    return found


def kept_terms(count: int, cache: Path) -> list[tuple[str, str]]:
    """Finding the terms takes far longer than running them, so they are kept between runs."""
    rows = json.loads(cache.read_text()) if cache.exists() else []
    if len(rows) < count:
        print(f"Generating {count:,} terms, once, for {cache}", file=sys.stderr)
        rows = list(distinct_terms(count).items())
        cache.with_suffix(".partial").write_text(json.dumps(rows))
        cache.with_suffix(".partial").replace(cache)
    return [(text, answer) for text, answer in rows[:count]]


@dataclass(frozen=True)
class Family:
    """`group` is what it measures. A guard shows that work is avoided, within `memory`."""

    group: str
    memory: str | None = None
    is_output: bool = False  # its result is long, and is read back through fans


FAMILIES = {
    "nots": Family("reduction"),
    "tree": Family("reduction"),
    "sort": Family("reduction"),
    "counter": Family("reduction"),
    "tower": Family("reduction"),
    "sum": Family("numeric"),
    "chain": Family("numeric"),
    "keys": Family("numeric"),
    "opennots": Family("open"),
    "opentree": Family("open"),
    "opensort": Family("open"),
    "innertree": Family("open"),
    "closures": Family("open"),
    "unfold": Family("open", is_output=True),
    "numeral": Family("output", is_output=True),
    "mirror": Family("memory"),
    "fusion": Family("guard", "256M"),
    "discard": Family("guard", "256M"),
    "choice": Family("guard", "1G"),
    "batch": Family("batch"),
    "rounds": Family("rounds"),
}
COMPARED_GROUPS = ("reduction", "open", "numeric")
GROUPS_OF_MANY_TERMS = ("batch", "rounds")

GUARDS = "fusion-1000 discard-60 choice-16"
SUITES = {
    "small": "nots-12 tree-10 sort-5 counter-10 tower-11 numeral-11 mirror-10 batch-10 batch-300"
    " opennots-11 opentree-9 opensort-4 innertree-9 closures-7 unfold-10"
    " rounds-20 sum-10 chain-10 keys-6",
    "standard": f"nots-22 tree-20 sort-12 counter-20 tower-21 numeral-21 mirror-18 {GUARDS}"
    " opennots-21 opentree-19 opensort-12 innertree-19 closures-18 unfold-20"
    " rounds-4000 sum-21 chain-21 keys-14 batch-20 batch-200 batch-2000 batch-20000 batch-200000",
    "model": "tree-22 sort-14 opentree-19 rounds-4000 sum-22",
    "card": "tree-26 tree-28 sort-16 sort-18 sort-20 mirror-22 mirror-24 mirror-25 numeral-26"
    " batch-1000 batch-10000 batch-100000 batch-1000000 batch-10000000",
}


@dataclass(frozen=True)
class Workload:
    name: str
    family: Family
    size: int
    program: Path
    answer: Path
    definitions: Path | None  # that the terms of `program` use


def split_name(name: str) -> tuple[Family, int]:
    family, _, size = name.partition("-")
    if family not in FAMILIES or not size.isdecimal() or int(size) < 1:
        raise ValueError(
            f"'{name}' is neither a suite ({', '.join(SUITES)}) nor a workload such as tree-20"
            f" ({', '.join(FAMILIES)})"
        )
    return FAMILIES[family], int(size)


def write(name: str, binary: str, folder: Path, cache: Path) -> Workload:
    family, size = split_name(name)
    many = family.group in GROUPS_OF_MANY_TERMS
    program, definitions = folder / f"{name}.terms", None
    if family.group == "batch":
        rows = kept_terms(min(size, DISTINCT_TERMS), cache)
    else:
        given = json.loads(subprocess.check_output([binary, "--workload", name]))
        rows = list(zip(given["terms"] or [given["program"]], given["answers"]))
        source = program.with_suffix("." + given["language"])
        source.write_text(given["program"])
        program, definitions = (program, source) if many else (source, None)
    answer = program.with_suffix(".answer")
    with program.open("w") as programs, answer.open("w") as answers:
        for text, result in itertools.islice(itertools.cycle(rows), size if many else 1):
            programs.write(text + "\n")
            answers.write(result + "\n")
    return Workload(name, family, size, program, answer, definitions)
