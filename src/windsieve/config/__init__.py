"""Validated settings: for reading files, for cleaning a turbine, and for running a fleet."""
