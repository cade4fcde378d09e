"""From paths, cuts, blocks or a network to disjoint products: the decision diagram and the flat formula."""
