"""Where to draw a graph's nodes, and the SVG of a ranking. Knows no metric: scores come in as arrays."""
