"""`windsieve.open`: a workspace from Python."""
