"""What became of a term."""

from __future__ import annotations

import reprlib
import struct
from dataclasses import dataclass
from typing import Any

from ._diagnostics import Diagnostic, Error, Fields, from_fields
from ._values import to_value

_EAC_STATS = struct.Struct("5Q5dQd")


@dataclass(frozen=True)
class Stats:
    """As eac_stats. Terms that share a device's launches count them with the first."""

    interactions: int
    phases: int
    redexes: int
    nodes: int
    peak_bytes: int
    parse_seconds: float
    compile_seconds: float
    transfer_seconds: float
    reduce_seconds: float
    readback_seconds: float
    wide_interactions: int
    narrow_seconds: float


class Result:
    """One term's, definition's or proof's result. It is true if its status is "ok".

    `term` is the term as it was given, or the definition's or the file's name. `text` is the
    normal form or the verdict, and is empty after a failure.
    """

    # The extension fills these in. The rest is unpacked only when it is asked for.
    __slots__ = ("_outcome", "_stats", "term", "text")
    term: str
    text: str
    _outcome: tuple[str, str | None, str | None, tuple[Fields, ...], object]
    _stats: bytes

    @property
    def status(self) -> str:
        """One of ok, syntax, scope, stratification, type, proof, stuck, limit, device and usage."""
        return self._outcome[0]

    @property
    def ok(self) -> bool:
        return self._outcome[0] == "ok"

    @property
    def engine(self) -> str | None:
        """Either "net" or "host"; None if it got to neither."""
        return self._outcome[1]

    @property
    def device(self) -> str | None:
        """Where it finished, such as "cpu" or "cuda:0"; None if nothing ran."""
        return self._outcome[2]

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """After a failure, the cause; then any warnings, and why the host took over if it did."""
        return from_fields(self._outcome[3])

    @property
    def error(self) -> Error | None:
        """What `evaluate` would raise."""
        return None if self.ok else Error(self.status, self.diagnostics)

    @property
    def stats(self) -> Stats:
        return Stats(*_EAC_STATS.unpack_from(self._stats))

    @property
    def value(self) -> Any:
        """The normal form as the Python value that `decode` asked for. Raises if it is none."""
        if error := self.error:
            raise error
        if self._outcome[4] is False:
            raise ValueError("a result has a value only if it is evaluated with decode=True")
        return to_value(self.text, self._outcome[4])

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        shorten = reprlib.Repr()
        shorten.maxstring = 100
        key, text = ("text", self.text) if self.ok else ("error", self.diagnostics[0].message)
        return (
            f"Result(term={shorten.repr(self.term)}, status={self.status!r},"
            f" {key}={shorten.repr(text)})"
        )
