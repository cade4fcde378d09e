"""What is known while work goes on, for a live display to read from another thread."""

from dataclasses import dataclass


@dataclass
class Progress:
    """`value` and `bound` are of the objective; `done` of `total` counts starts, problems or points."""

    activity: str = ""
    value: float | None = None
    bound: float | None = None
    done: int = 0
    total: int | None = None
