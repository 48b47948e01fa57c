"""What the library has to say of a text, as values, exceptions and warnings."""

from __future__ import annotations

import re
import sys
import textwrap
import unicodedata
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import FrameType

Fields = tuple[str, str, str | None, str | None, int, int, str | None, tuple[str, str, str]]

# The library's advice is worded for the command line.
_REWORDINGS = [
    (r"--lang (\w+)", r'language="\1"'),
    (r"--device ([\w:]+)", r'device="\1"'),
    ("--list-devices", "list_devices()"),
    ("--max-steps", "max_steps"),
    ("--boxes", "boxes=True"),
    ("--type", "type_of"),
    ("evaluate another term with -x.*", "give a term"),
    ("put them in a file", "give them to Session.load"),
    ("\nor run it with no types.*", ""),
]


def _reworded(text: str) -> str:
    for pattern, replacement in _REWORDINGS:
        text = re.sub(pattern, replacement, text)
    return text


def _visible(text: str) -> str:
    """A source's control characters must not reach a terminal."""
    return "".join(c if c.isprintable() or c in "\t\n" else ascii(c)[1:-1] for c in text)


def _width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def _under(text: str, fill: str) -> str:
    return "".join(c if c == "\t" else fill * _width(c) for c in _visible(text))


@dataclass(frozen=True)
class Diagnostic:
    """An "error", a "warning" or a "note". Its str shows the place, as the program does.

    With no place, `file` is None, and `line` and `column` are 0. `limit` names the option that
    raises the limit that was reached, if one was.
    """

    severity: str
    message: str
    hint: str | None = None
    file: str | None = None
    line: int = 0
    column: int = 0
    limit: str | None = None
    _excerpt: tuple[str, str, str] = field(default=("", "", ""), repr=False)

    def __str__(self) -> str:
        text = "" if self.file is None else f"{self.file}:{self.line}:{self.column}: "
        text += self.message if self.severity == "error" else f"{self.severity}: {self.message}"
        text += f"; raise {self.limit}" if self.limit else ""
        if self.file is not None:
            before, marked, after = self._excerpt
            text += f"\n  {self.line} | {before}{marked}{after}"
            text += f"\n  {' ' * len(str(self.line))} | {_under(before, ' ')}"
            text += _under(marked, "^") or "^"
        if self.hint:
            text += "\n" + textwrap.indent(self.hint.rstrip("\n"), "  ")
        return _visible(text)


class Error(Exception):
    """A term, a file or a device has failed.

    `status` is as in a Result. `message`, `hint`, `file`, `line` and `column` are those of the
    first of the `diagnostics`, which is the cause.
    """

    def __init__(self, status: str, diagnostics: tuple[Diagnostic, ...]) -> None:
        super().__init__(status, diagnostics)
        cause = diagnostics[0]
        self.status = status
        self.diagnostics = diagnostics
        self.message = cause.message
        self.hint = cause.hint
        self.file = cause.file
        self.line = cause.line
        self.column = cause.column

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class DecodeError(Error, ValueError):
    """A normal form is not the data that was asked for. Its status is "decode"."""


class EacWarning(UserWarning):
    """A warning about a text that was accepted, or about a device."""


def from_fields(rows: Iterable[Fields]) -> tuple[Diagnostic, ...]:
    return tuple(
        Diagnostic(row[0], _reworded(row[1]), row[2] and _reworded(row[2]), *row[3:])
        for row in rows
    )


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Blames the first caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for diagnostic in diagnostics:
        warnings.warn(str(diagnostic), EacWarning, stacklevel=level)
