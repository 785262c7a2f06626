"""Compiled proposals for ground of any number of layers. They decide nothing by themselves."""
