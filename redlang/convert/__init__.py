"""Writes a model in another format."""
