"""Status logs: what a turbine reported, from when to when."""
