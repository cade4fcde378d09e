"""The heuristics of the literature, and what they share."""
