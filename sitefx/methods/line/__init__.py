"""Dispersion at each place along a line, from shots, from noise, or from a table of curves."""
