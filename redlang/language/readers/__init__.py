"""Reads outside formats as plain statements, each keeping its place in its own file."""
