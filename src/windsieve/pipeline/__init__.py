"""The stages, their order, and what is stale."""
