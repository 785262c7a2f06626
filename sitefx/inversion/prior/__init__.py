"""The default prior: ground of any number of layers, and what a user knows of it."""
