"""What many tests need."""

import pytest


def close(expected, rel=1e-9):
    """Equal to within a relative error, however small the number. None equals only None."""
    return None if expected is None else pytest.approx(float(expected), rel=rel, abs=0)
