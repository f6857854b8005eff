"""Marks at the start of an entry's status, as in "State: Fault", for what one row leaves open.

The entry that ends another may come in a later file, so that end is found when the log is used.
"""

STATE = "State"
"""The turbine is in this state until its next one."""
RUNNING = "State (running)"
"""The same, for a return to running."""
RAISED = "Raised"
"""An alarm holds until the entry that clears it."""
CLEARED = "Cleared"
BARE = "Alarm (code only)"
"""Nothing says whether the alarm stopped the turbine."""

MARKS = (STATE, RUNNING, RAISED, CLEARED, BARE)
