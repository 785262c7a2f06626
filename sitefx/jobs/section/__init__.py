"""Vs along a line: dispersion at each position, first breaks, and an inversion of each."""
