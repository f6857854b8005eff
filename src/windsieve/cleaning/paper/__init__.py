"""The published method, as Zheng et al. describe it."""
