"""What is asked of a model beyond one optimum: weak points, trade-offs, and comparisons of solvers."""
