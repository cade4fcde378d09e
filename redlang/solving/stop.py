"""The signal that tells a search to finish."""

from typing import Literal

import numpy as np

StoppedBy = Literal["finished", "time_limit", "interrupted", "cluster_lost"]


class Stop:
    """Raised once, at the time limit or on Ctrl-C. Python asks `is_set()`; kernels poll `flag[0]`."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.int64)
        self.reason: StoppedBy = "finished"

    def is_set(self) -> bool:
        """Whether the search should return what it has."""
        return bool(self.flag[0])

    def set(self, reason: StoppedBy) -> None:
        """Raise the signal. An interruption outranks the time limit."""
        if self.reason != "interrupted":
            self.reason = reason
        self.flag[0] = 1
