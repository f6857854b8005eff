"""The parts of a reference other than its power curve, and how they are fitted."""
