"""Results as a table and as SVG pictures."""

from __future__ import annotations

import math
import statistics
from collections.abc import Collection, Iterable
from html import escape

from measure import Result
from workloads import GROUPS_OF_MANY_TERMS

COLUMNS = {
    "seconds": 8, "vs peer": 8, "terms/s": 8, "inter./s": 8, "phases": 7, "heap": 7, "resident": 8,
    "transfer": 8, "reduce": 8, "readback": 8,
}  # fmt: skip
COLOURS = ["#0072b2", "#009e73", "#56b4e9", "#cc79a7", "#e69f00", "#d55e00", "#7a7a7a", "#000000"]
WIDTH, LEFT, RIGHT = 760, 110, 670


def short(number: float | None, unit: str = "") -> str:
    if not number:
        return "-"
    power = min(4, max(0, int(math.log10(number * 1.0005) // 3)))
    return f"{number / 1000**power:.3g}{['', 'k', 'M', 'G', 'T'][power]}{unit}"


def table_line(workload: str, entrant: str, cells: Iterable[str]) -> str:
    columns = " ".join(cell.rjust(width) for cell, width in zip(cells, COLUMNS.values()))
    return f"{workload:<14} {entrant:<20} {columns}"


def heading() -> str:
    return table_line("workload", "run by", COLUMNS)


def finished(result: Result) -> bool:
    """A peer that misses some lines of a batch has still done the work."""
    excused = result.status == "wrong" and result.role == "peer" and result.group == "batch"
    return result.status == "ok" or excused


def row(result: Result) -> str:
    if not finished(result):
        return table_line(result.workload, result.entrant, []) + f"{result.status}: {result.detail}"
    stats = result.stats
    stages = (stats.get(f"{stage}-seconds") for stage in ("transfer", "reduce", "readback"))
    cells = [
        f"{result.seconds:.3f}",
        f"{result.speedup:.2f}x" if result.speedup else "-",
        short(result.size / result.seconds if result.group in GROUPS_OF_MANY_TERMS else None),
        short(stats.get("interactions", 0) / result.seconds),
        short(stats.get("phases")),
        short(stats.get("peak-bytes"), "B"),
        short(result.resident_bytes, "B"),
        *("-" if seconds is None else f"{seconds:.3f}" for seconds in stages),
    ]
    return f"{table_line(result.workload, result.entrant, cells)}  {result.detail}".rstrip()


def mean_speedups(results: list[Result], groups: Collection[str]) -> dict[str, float]:
    """Geometric means, for those who finished every workload of the groups that a peer did."""
    compared = [result for result in results if result.group in groups and result.speedup]
    count = len({result.workload for result in compared})
    speedups: dict[str, list[float]] = {}
    for result in compared:
        if result.speedup and result.role != "peer":
            speedups.setdefault(result.entrant, []).append(result.speedup)
    return {
        name: statistics.geometric_mean(row) for name, row in speedups.items() if len(row) == count
    }


class LogScale:
    """Whole decades that hold the values, laid between two coordinates."""

    def __init__(self, values: list[float], start: float, end: float) -> None:
        self.low = math.floor(math.log10(min(values)))
        self.high = max(self.low + 1, math.ceil(math.log10(max(values))))
        self.start, self.end = start, end
        self.ticks = [10.0**power for power in range(self.low, self.high + 1)]

    def __call__(self, value: float) -> float:
        share = (math.log10(value) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)


class Picture:
    def __init__(self, title: str, machine: str, results: list[Result]) -> None:
        names = dict.fromkeys(result.entrant for result in results)
        self.colours = {name: COLOURS[i % len(COLOURS)] for i, name in enumerate(names)}
        self.shapes: list[str] = []
        self.text(16, 26, title, 'font-size="16" font-weight="bold"')
        self.text(16, 44, machine, 'fill="#555"')
        for i, name in enumerate(names):
            x, y = 22 + i % 4 * 180, 64 + i // 4 * 18
            self.dot(x, y, name)
            self.text(x + 10, y + 4, name)
        self.top = 72 + math.ceil(len(names) / 4) * 18

    def text(self, x: float, y: float, words: str, style: str = "") -> None:
        self.shapes.append(f'<text x="{x}" y="{y}" {style}>{escape(words)}</text>')

    def dot(self, x: float, y: float, name: str) -> None:
        self.shapes.append(f'<circle cx="{x}" cy="{y}" r="4.5" fill="{self.colours[name]}"/>')

    def line(self, points: list[tuple[float, float]], colour: str, width: float = 1) -> None:
        path = " ".join(f"{x},{y}" for x, y in points)
        self.shapes.append(
            f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'
        )

    def finish(self, across: LogScale, bottom: float, label: str) -> str:
        shapes, self.shapes = self.shapes, []
        for tick in across.ticks:
            self.line([(across(tick), self.top), (across(tick), bottom)], "#ddd")
            self.text(across(tick), bottom + 16, short(tick), 'text-anchor="middle"')
        self.text((LEFT + RIGHT) / 2, bottom + 36, label, 'text-anchor="middle"')
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 48}"'
            f' width="{WIDTH}" font-family="sans-serif" font-size="12">\n'
            '<rect width="100%" height="100%" fill="white"/>\n'
            + "\n".join(self.shapes + shapes)
            + "\n</svg>\n"
        )


def times_picture(results: list[Result], machine: str) -> str:
    picture = Picture("Time to the printed answer: further left is faster", machine, results)
    across = LogScale([result.seconds for result in results], LEFT, RIGHT)
    y, workload = picture.top, ""
    for result in results:
        if result.workload != workload:
            y, workload = y + 10, result.workload
            picture.text(LEFT - 8, y + 4, workload, 'text-anchor="end"')
        x, label = float(LEFT), "wrong answer" if result.status == "wrong" else "no answer"
        if finished(result):
            x, label = across(result.seconds), f"{result.seconds:.3g} s"
            picture.line([(LEFT, y), (x, y)], picture.colours[result.entrant])
            picture.dot(x, y, result.entrant)
        picture.text(
            x + 8, y + 4, label, f'font-size="10" fill="{picture.colours[result.entrant]}"'
        )
        y += 12
    return picture.finish(across, y, "seconds, whole process")


def batch_picture(results: list[Result], machine: str) -> str:
    picture = Picture("Terms a second, by size of batch", machine, results)
    bottom = picture.top + 300
    across = LogScale([result.size for result in results], LEFT, RIGHT)
    up = LogScale([result.size / result.seconds for result in results], bottom, picture.top)
    for tick in up.ticks:
        picture.line([(LEFT, up(tick)), (RIGHT, up(tick))], "#ddd")
        picture.text(LEFT - 8, up(tick) + 4, short(tick), 'text-anchor="end"')
    for name, colour in picture.colours.items():
        points = [(across(r.size), up(r.size / r.seconds)) for r in results if r.entrant == name]
        picture.line(sorted(points), colour, 2)
        for x, y in points:
            picture.dot(x, y, name)
    return picture.finish(across, bottom, "terms in the batch")
