"""`windsieve check`: finding what is damaged in a store, and rebuilding it."""
