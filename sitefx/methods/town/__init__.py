"""Surfaces between a town's sites: the bedrock, the resonance and Vs."""
