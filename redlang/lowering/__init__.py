"""From `Model` to `Problem`: a table of fillings for each subsystem, limits as numbers, and compiled evaluators."""
