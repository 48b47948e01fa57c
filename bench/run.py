#!/usr/bin/env python3
"""Time eac-gpu on any device, beside its peers if they are given, and check every answer.

Prints a table, and writes results.json, times.svg and batch.svg. Exits with 1 if a device
gave no answer or eac-gpu a wrong one. bench/README.md describes the workloads and the columns.
With --card, it times nothing, and writes the estimates of a model to estimates.json.
"""

from __future__ import annotations

import argparse
import dataclasses
import functools
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import card
import hvm
import measure
import numeric_peers
import report
import terms
import workloads
from measure import Entrant, Result
from workloads import Workload

BENCH = Path(__file__).resolve().parent
BUILD = BENCH.parent / "build"
GUARD_SECONDS = 5.0  # whatever does not avoid a guard's work would never finish it
LARGEST_BATCH_FOR_ORIGINAL = 200_000


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def counts(text: str) -> list[int]:
    return [positive(part) for part in text.split(",")]


def program(text: str) -> str:
    if not (path := shutil.which(text)):
        raise argparse.ArgumentTypeError(f"there is no program at {text}")
    return path


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "workloads",
        nargs="*",
        metavar="WORKLOAD",
        help="small, standard (the default), card, model, or one such as tree-22 or batch-50000",
    )
    add("--binary", type=program, default=str(BUILD / "eac-gpu"), help="default: build/eac-gpu")
    add("--device", action="append", help="as eac-gpu takes it; repeatable; default: cpu")
    add("--threads", type=counts, metavar="N,N", help="thread counts for cpu and HVM4")
    add("--repeat", type=positive, default=3, metavar="N", help="keep the best of N; default: 3")
    add("--timeout", type=positive, metavar="SECONDS", help="default: 120, or 3600 with --card")
    add("--card", action="store_true", help="estimate cuda:0 on the model; by default for `model`")
    add("--no-need", action="store_true", help="leave out the call-by-need evaluator")
    add("--hvm4", type=program, metavar="PROGRAM", help="HVM4")
    add(
        "--hvm2",
        type=program,
        action="append",
        default=[],
        metavar="PROGRAM",
        help="HVM2's C runtime, taking a book file; repeat for each thread count",
    )
    add("--cc", type=program, metavar="COMPILER", help="for plain C forms of the numeric programs")
    add("--original", type=Path, metavar="FOLDER", help="the JavaScript eac's folder, for batches")
    add(
        "--output",
        type=Path,
        default=BUILD / "bench",
        metavar="FOLDER",
        help="default: build/bench",
    )
    options = parser.parse_intermixed_args()
    timed = options.device, options.threads, options.hvm4, options.hvm2, options.original
    if options.card and (any(timed) or options.cc):
        parser.error("--card times nothing, so it takes no devices, threads or peers")
    options.device = options.device or ["cpu"]
    options.timeout = options.timeout or (3600 if options.card else 120)
    options.workloads = options.workloads or ["model" if options.card else "standard"]
    options.workloads = list(
        dict.fromkeys(
            n for word in options.workloads for n in workloads.SUITES.get(word, word).split()
        )
    )
    try:
        for name in options.workloads:
            workloads.split_name(name)
    except ValueError as error:
        parser.error(str(error))
    if options.original and not ((options.original / "eac.js").is_file() and shutil.which("node")):
        parser.error("--original needs node, and a folder that holds eac.js")
    return options


def own_command(options: argparse.Namespace, workload: Workload) -> list[str]:
    command = [options.binary]
    if workload.family.memory:
        command += ["--max-memory", workload.family.memory]
    if workload.definitions:
        command.append(str(workload.definitions))
    if workload.family.group in workloads.GROUPS_OF_MANY_TERMS:
        command += ["--lang", "eac", "--batch"]
    return [*command, str(workload.program)]


def own_entrants(options: argparse.Namespace, workload: Workload) -> list[Entrant]:
    command = own_command(options, workload)
    entrants = []
    for device in options.device:
        on_device = [*command, "--device", device]
        if device == "cpu" and options.threads:
            entrants += [
                Entrant(f"cpu, {n} thread{'s' * (n > 1)}", "net", [*on_device, "--threads", str(n)])
                for n in options.threads
            ]
        else:
            entrants.append(Entrant(device, "net", on_device))
    if not options.no_need:
        entrants.append(Entrant("call by need", "need", [*command, "-l"]))
    return entrants


def numeric_entrants(options: argparse.Namespace, workload: Workload) -> list[Entrant]:
    family = workload.name.partition("-")[0]
    entrants = []
    if options.hvm4:
        path = workload.program.with_suffix(".hvm4")
        path.write_text(numeric_peers.hvm4_source(family, workload.size), encoding="utf-8")
        entrants += [
            Entrant("HVM4", "peer", [options.hvm4, str(path), f"-T{threads}"], str.strip)
            for threads in options.threads or sorted({1, cores()})
        ]
    if options.cc:
        source, binary = workload.program.with_suffix(".c"), workload.program.with_suffix("")
        source.write_text(numeric_peers.c_source(family, workload.size))
        ask(options.cc, "-O2", "-o", str(binary), str(source))
        entrants.append(Entrant("plain C", "native", [str(binary)]))
    return entrants


def peer_entrants(options: argparse.Namespace, workload: Workload) -> list[Entrant]:
    """Every form of the input, at every thread count; entrants of one name are one peer."""
    if workload.family.group == "numeric":
        return numeric_entrants(options, workload)
    if workload.family.group == "batch":
        if not options.original or workload.size > LARGEST_BATCH_FOR_ORIGINAL:
            return []
        command = ["node", BENCH / "original.js", options.original, workload.program]
        return [Entrant("original JavaScript", "peer", list(map(str, command)))]
    if workload.definitions or not (options.hvm4 or options.hvm2):
        return []
    # Fans stay in such a result. HVM4 writes them out when asked to, and HVM2 cannot.
    keeps_fans = workload.family.is_output
    main = terms.parse_main(workload.program.read_text())
    forms = {"": [main]}
    if len(referring := hvm.with_references(main)) > 1:
        forms[".refs"] = referring
    entrants = []
    for form, book in forms.items():
        if options.hvm4:
            path = workload.program.with_suffix(form + ".hvm4")
            path.write_text(hvm.hvm4_source(book), encoding="utf-8")
            for threads in options.threads or sorted({1, cores()}):
                command = [options.hvm4, path, f"-T{threads}", *["-C"] * keeps_fans]
                entrants.append(Entrant("HVM4", "peer", list(map(str, command)), hvm.hvm4_result))
        if options.hvm2 and not keeps_fans and (buffer := hvm.hvm2_buffer(book)):
            path = workload.program.with_suffix(form + ".hvm2")
            path.write_bytes(buffer)
            read = functools.partial(hvm.hvm2_result, book=book)
            entrants += [Entrant("HVM2", "peer", [hvm2, str(path)], read) for hvm2 in options.hvm2]
    return entrants


def run_workload(options: argparse.Namespace, workload: Workload) -> list[Result]:
    """One result for each name: a peer's is that of its best variant."""
    is_guard = workload.family.group == "guard"
    timeout = min(GUARD_SECONDS, options.timeout) if is_guard else options.timeout
    variants: dict[str, list[tuple[Result, Entrant]]] = {}
    for entrant in own_entrants(options, workload) + peer_entrants(options, workload):
        first = measure.run_once(workload, entrant, timeout)
        variants.setdefault(entrant.name, []).append((first, entrant))
    results = []
    for runs in variants.values():
        best, entrant = min(runs, key=lambda run: (not report.finished(run[0]), run[0].seconds))
        for _ in range(options.repeat - 1):
            if report.finished(best):
                again = measure.run_once(workload, entrant, timeout)
                goes_wrong = entrant.role != "peer" and not report.finished(again)
                if goes_wrong or (report.finished(again) and again.seconds < best.seconds):
                    best = again
        if entrant.role in ("net", "need") and report.finished(best):
            # --stats does work of its own, so its figures come from a run that is not timed.
            with_stats = dataclasses.replace(entrant, command=[*entrant.command, "--stats"])
            counted = measure.run_once(workload, with_stats, timeout)
            best.stats, best.detail = counted.stats, counted.detail
        results.append(best)
    done = list(filter(report.finished, results))
    if peer_times := [result.seconds for result in done if result.role == "peer"]:
        for result in done:
            result.speedup = min(peer_times) / result.seconds
    return results


def cores() -> int:
    return len(os.sched_getaffinity(0))


def describe_machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{models[0] if models else platform.machine()}, {cores()} cores"


def ask(binary: str, *arguments: str) -> str:
    run = subprocess.run([binary, *arguments], capture_output=True, encoding="utf-8", check=False)
    if run.returncode:
        sys.exit(run.stderr.strip())
    return run.stdout


def save(folder: Path, record: dict[str, object], results: list[Result], machine: str) -> None:
    record["results"] = [dataclasses.asdict(result) for result in results]
    files = {"results.json": json.dumps(record, indent=1) + "\n"}
    if programs := [result for result in results if result.group != "batch"]:
        files["times.svg"] = report.times_picture(programs, machine)
    if batches := [r for r in results if r.group == "batch" and report.finished(r)]:
        files["batch.svg"] = report.batch_picture(batches, machine)
    write_files(folder, files)


def write_files(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        partial = folder / f"{name}.partial"
        partial.write_text(text, encoding="utf-8")
        partial.replace(folder / name)
    print(f"Wrote {', '.join(files)} in {folder}", file=sys.stderr)


def each_workload(options: argparse.Namespace) -> Iterator[Workload]:
    """Each one's files last until the next is asked for."""
    for name in options.workloads:
        with tempfile.TemporaryDirectory(dir=options.output) as folder:
            yield workloads.write(name, options.binary, Path(folder), options.output / "terms.json")


def estimate_all(options: argparse.Namespace) -> bool:
    """Whether anything went wrong."""
    listing = card.on_model([options.binary, "--list-devices"], Path(os.devnull))
    model = ask(*listing).splitlines()[0]
    print(card.CAVEAT, model, "", card.heading(), sep="\n", flush=True)
    estimates = []
    for workload in each_workload(options):
        estimates.append(card.estimate(workload, own_command(options, workload), options.timeout))
        print(card.row(estimates[-1]), flush=True)
    rows = [dataclasses.asdict(estimate) for estimate in estimates]
    record = {"caveat": card.CAVEAT, "command": sys.argv, "model": model, "estimates": rows}
    write_files(options.output, {"estimates.json": json.dumps(record, indent=1) + "\n"})
    return any(estimate.status != "ok" for estimate in estimates)


def measure_all(options: argparse.Namespace) -> bool:
    """Whether anything went wrong."""
    machine = describe_machine()
    devices = ask(options.binary, "--list-devices").splitlines()
    for device in options.device:
        ask(options.binary, "--device", device, "--self-test")  # also fills the kernel cache
    print(machine, *devices, "", report.heading(), sep="\n", flush=True)
    results: list[Result] = []
    for workload in each_workload(options):
        rows = run_workload(options, workload)
        print(*map(report.row, rows), sep="\n", flush=True)
        results += rows
    means = {group: report.mean_speedups(results, [group]) for group in workloads.COMPARED_GROUPS}
    means["all these"] = report.mean_speedups(results, workloads.COMPARED_GROUPS)
    for group, row in means.items():
        for name, mean in row.items():
            print(
                f"{name}: {mean:.2f}x the faster peer, in the geometric mean of {group} workloads"
            )
    record = {
        "command": sys.argv,
        "machine": machine,
        "devices": devices,
        "mean_speedups": means["reduction"],
        "open_mean_speedups": means["open"],
        "numeric_mean_speedups": means["numeric"],
        "overall_mean_speedups": means["all these"],
    }
    save(options.output, dict(record), results, machine)
    return any(
        (result.role == "net" and result.status != "ok")
        or (result.role in ("need", "native") and result.status == "wrong")
        for result in results
    )


def main() -> bool:
    options = read_options()
    sys.setrecursionlimit(100_000)
    measure.allow_deep_stacks()
    options.output.mkdir(parents=True, exist_ok=True)
    return estimate_all(options) if options.card else measure_all(options)


if __name__ == "__main__":
    try:
        sys.exit(int(main()))
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"{sys.argv[0]}: {failure}")
