"""Notebook display for objects whose layers may not import the report."""

from collections.abc import Callable
from typing import ClassVar


class Displayable:
    """Shows itself in a notebook through a renderer that the package installs from above."""

    renderer: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayable.renderer(self)
