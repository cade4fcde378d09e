"""The solvers that ship with redlang, each found through the `redlang.backends` entry-point group."""
