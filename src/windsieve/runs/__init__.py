"""One turbine's run in a workspace: its reference, what is stale, and the gate."""
