"""The keyword arguments that a session and its methods share."""

from __future__ import annotations

import operator
from typing import TypedDict

from . import _native

Settings = tuple[int, int, int, int, int, float, int]


class Options(TypedDict, total=False):
    """A method's options override its session's. None leaves the library's default."""

    boxes: bool  # the exact normal form, with its boxes and duplications
    canonical: bool  # written as [a] [b] (a b), whatever the language
    timed: bool  # time parsing, compiling and readback too
    max_memory: int | None  # bytes
    max_steps: int | None  # for each term, as are the rest
    max_output: int | None  # bytes
    timeout: float | None  # seconds


def count(name: str, value: int | None, most: int = 2**64 - 1) -> int:
    """The library takes 0 for its default."""
    if value is None:
        return 0
    if not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an int or None, not {type(value).__name__}")
    if value < 1:
        raise ValueError(f"{name} must be above 0, or None")
    return min(operator.index(value), most)


def settings(options: Options, action: int, decodes: bool = False, threads: int = 0) -> Settings:
    if unknown := options.keys() - Options.__optional_keys__:
        known = ", ".join(Options.__annotations__)
        raise TypeError(f"there is no option {min(unknown)!r}; there are {known}")
    timeout = options.get("timeout")
    if timeout is not None and not timeout > 0:
        raise ValueError("timeout must be above 0, or None")
    if action == _native.NORMALIZE and options.get("boxes") and not decodes:
        action = _native.NORMALIZE_BOXES
    flags = _native.CANONICAL if decodes or options.get("canonical") else 0
    flags |= _native.DECODE if decodes else 0
    flags |= _native.TIMED if options.get("timed") else 0
    return (
        action,
        flags,
        count("max_memory", options.get("max_memory")),
        count("max_steps", options.get("max_steps")),
        count("max_output", options.get("max_output")),
        float(timeout or 0),
        threads,
    )
