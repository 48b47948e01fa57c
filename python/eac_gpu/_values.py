"""Python values from the canonical text, in which the library has already named the data.

    3  true  [1, 2]         a number, a boolean, a list
    [1,2]  [k] (k 1 2)      a pair, and a Church pair
    [1954047348,WORDS]      a string: its tag, and a Church list of words of four bytes

Nothing here recurses on the depth of a value.
"""

from __future__ import annotations

import re
import reprlib
import struct
import typing
from dataclasses import dataclass, field
from typing import Any

from ._diagnostics import DecodeError, Diagnostic

_TOKEN = re.compile(
    r"(?P<word>0/false/\[\]|\[\]|true\b|false\b|[0-9]+)"
    r"|(?P<string>\[1954047348,\[(?P<cons>[a-z]+)\] \[(?P<nil>[a-z]+)\] "
    r"(?P<words>(?:\((?P=cons) [0-9]+ )*)(?P=nil)\)*\])"
    r"|(?P<church>\[(?P<selector>[a-z]+)\] \((?P=selector) )"
    r"|(?P<open>\[)"
    r"|(?P<separator>, |,| )"
    r"|(?P<close>[\])])"
)

# One term is 0, false and [] at once, and another is true and the end of a Scott list. Each word
# has its own meaning first. A comparison of machine numbers gives 1 or 0.
_MEANINGS: dict[str, tuple[type, ...]] = {
    "0/false/[]": (int, bool, list),
    "0": (int, bool, list),
    "1": (int, bool),
    "false": (bool, int, list),
    "[]": (list, int, bool),
    "true": (bool, list),
}


class _Mismatch(Exception):
    pass


@dataclass
class _Container:
    """A list or a tuple whose items are still being read."""

    wanted: object
    kind: type
    items: list[Any] = field(default_factory=list)

    def next_wanted(self) -> object:
        parts = typing.get_args(self.wanted)
        if not parts:
            return True
        if _kind(self.wanted) is list or parts[-1] is ...:
            return parts[0]
        if len(self.items) == len(parts):
            raise _Mismatch
        return parts[len(self.items)]

    def finish(self) -> Any:
        parts = typing.get_args(self.wanted)
        size = len(parts) if parts and ... not in parts else 2
        if self.kind is tuple and not len(self.items) == size == 2:
            raise _Mismatch
        if _kind(self.wanted) not in (True, self.kind):
            raise _Mismatch
        return self.kind(self.items)


def _kind(wanted: object) -> object:
    """True stands for any data."""
    return True if wanted is Any or wanted is object else typing.get_origin(wanted) or wanted


def check_wanted(wanted: object) -> None:
    pending = [] if wanted is False else [wanted]
    for each in pending:
        if not any(_kind(each) is kind for kind in (True, int, bool, str, bytes, list, tuple)):
            raise TypeError(
                "decode takes True, or a type made of int, bool, str, bytes, list and tuple,"
                f" not {each!r}"
            )
        pending += [part for part in typing.get_args(each) if part is not ...]


def _word(word: str, kind: object) -> Any:
    meanings = _MEANINGS.get(word, (int,))
    kind = meanings[0] if kind is True else kind
    if kind not in meanings:
        raise _Mismatch
    if kind is int:
        return int(word) if word.isdigit() else 0
    return word in ("true", "1") if kind is bool else []


def _string(words: str, kind: object) -> str | bytes:
    numbers = [int(digits) for digits in re.findall("[0-9]+", words)]
    data = struct.pack(f"<{len(numbers)}I", *numbers).replace(b"\0", b"")
    if kind not in (True, str, bytes):
        raise _Mismatch
    return data if kind is bytes else data.decode("utf-8", "surrogateescape")


def _read(text: str, wanted: object) -> Any:
    whole = _Container(True, list)
    stack = [whole]
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token:
            raise _Mismatch
        position, top = token.end(), stack[-1]
        if token["separator"]:
            top.kind = tuple if token[0] == "," else top.kind
        elif token["close"] and top is not whole:
            stack.pop()
            stack[-1].items.append(top.finish())
        else:
            here = wanted if top is whole else top.next_wanted()
            if token["word"]:
                top.items.append(_word(token[0], _kind(here)))
            elif token["string"]:
                top.items.append(_string(token["words"], _kind(here)))
            else:
                stack.append(_Container(here, tuple if token["church"] else list))
    if len(stack) != 1 or len(whole.items) != 1:
        raise _Mismatch
    return whole.items[0]


def to_value(text: str, wanted: object) -> Any:
    try:
        return _read(text, wanted)
    except _Mismatch:
        name = wanted.__name__ if type(wanted) is type else str(wanted)
        what = "a number, a boolean, a string, a pair or a list" if wanted is True else name
        message = f"the normal form {reprlib.repr(text)} is not {what}"
        raise DecodeError("decode", (Diagnostic("error", message),)) from None
