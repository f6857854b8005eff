"""One small function for each reason, from evidence to a mask. `priority` lists them."""
