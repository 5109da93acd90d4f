"""Avoidance Markov metrics and pivotality ranking."""
