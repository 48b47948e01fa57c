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
    """A path would often parse, as a lone name and perhaps a comment, and so define `main`."""
    if _native.language_of(text[-8:].encode("utf-8", "replace")):
        return not re.search(r"[\n=:(\[{\\λ]", text) or os.path.isfile(text)
    if re.fullmatch(r"[^\Wλ]*[./][\w./-]*|~/\S*", text):
        raise ValueError(f"{text!r} has no known extension; give a file as a pathlib.Path")
    return False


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
