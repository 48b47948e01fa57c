"""Cuts an iterable of terms into batches, without reading far ahead of a slow or a large one."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterable

MOST_TERMS = 1 << 17  # enough to fill a large GPU
_MOST_CHARACTERS = 32 << 20
_PATIENCE_SECONDS = 0.1
_GROWTH = 4


class Batches:
    """Batches grow from one term, so that the first results come at once.

    An exception from the iterable ends them, and waits in `failure` until the terms before it have
    had their results.
    """

    def __init__(self, terms: Iterable[str], most: int) -> None:
        self.failure: Exception | None = None
        self.is_flowing = False  # terms come so fast that it pays to read a batch ahead
        self._terms = iter(terms)
        self._most = most
        self._size = 1
        self._ended = False

    def next(self) -> tuple[str, ...]:
        """Empty at the end."""
        batch: list[str] = []
        characters = 0
        deadline = time.monotonic() + _PATIENCE_SECONDS
        on_time = True
        while not self._ended and len(batch) < self._size and characters < _MOST_CHARACTERS:
            # The limits are looked at after each small part, which costs little for each term.
            part = self._take(min(1 + len(batch) // 8, self._size - len(batch)))
            characters += sum(map(len, part))
            batch += part
            if not (on_time := time.monotonic() < deadline):
                break
        self.is_flowing = on_time and len(batch) > 1
        self._size = min(len(batch) * _GROWTH, self._most)
        return tuple(batch)

    def _take(self, count: int) -> list[str]:
        part: list[str] = []
        try:
            part += itertools.islice(self._terms, count)
        except Exception as failure:
            self.failure = failure
        if not set(map(type, part)) <= {str}:
            for place, term in enumerate(part):
                if not isinstance(term, str):
                    self.failure = TypeError(f"a term must be a str, not {type(term).__name__}")
                    del part[place:]
        self._ended = len(part) < count
        return part
