"""Texts and files, as the library takes them."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from . import _native

SourceLike = str | bytes | os.PathLike[str]


class Source(NamedTuple):
    name: bytes
    content: bytes


def _names_file(text: str) -> bool:
    """Any program but a lone name has a space or a bracket, and few paths do."""
    if not _native.language_of(text[-8:].encode("utf-8", "replace")):
        return False
    return not re.search(r"[\s=(\[]", text) or os.path.isfile(text)


def read(source: SourceLike) -> Source:
    if isinstance(source, bytes):
        return Source(b"<source>", source)
    if isinstance(source, str) and not _names_file(source):
        return Source(b"<source>", source.encode())
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a source must be a str, bytes or a path, not {type(source).__name__}")
    with open(source, "rb") as file:
        return Source(os.fsencode(source), file.read())


def language_of(sources: tuple[Source, ...]) -> str | None:
    """The files' one extension, if any is known."""
    found = {extension for name, _ in sources if (extension := _native.language_of(name))}
    if len(found) > 1:
        raise ValueError(f"these files are in different languages: {', '.join(sorted(found))}")
    return found.pop() if found else None
