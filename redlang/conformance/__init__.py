"""The checks that every backend should pass: `python -m redlang.conformance NAME`, or `failures(NAME)` in a test."""

from .checks import failures

__all__ = ["failures"]
