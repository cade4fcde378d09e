"""The shipped library of `.red` models."""
