"""A net as a picture."""

from __future__ import annotations

import shutil
import subprocess
from dataclasses import dataclass

# Graphviz takes minutes over a net with more lines than this, and its picture could not be read.
_MOST_LINES_SHOWN = 3000


@dataclass(frozen=True, repr=False)
class Net:
    """A term's net before reduction. A notebook shows it as a picture; `dot` is its source."""

    dot: str

    def svg(self) -> str:
        """The picture, as Graphviz draws it."""
        if not shutil.which("dot"):
            raise FileNotFoundError("drawing a net needs the program dot; install Graphviz")
        command = ["dot", "-Tsvg"]
        return subprocess.check_output(command, input=self.dot, encoding="utf-8")

    def _obstacle(self) -> str | None:
        if not shutil.which("dot"):
            return "install Graphviz to see it"
        if self.dot.count("\n") > _MOST_LINES_SHOWN:
            return "too large to show, but svg() draws it"
        return None

    def _repr_svg_(self) -> str | None:
        return None if self._obstacle() else self.svg()

    def __repr__(self) -> str:
        return f"<Net: {self._obstacle() or 'svg() draws it'}>"

    def __str__(self) -> str:
        return self.dot
