"""What begins the status of a log's entry whose end is in another entry, as in "State: Fault".

That entry may come in a later file, so the end is not stored, but found when the log is used.
"""

STATE = "State"
"""The turbine is in this state until its next one."""
RUNNING = "State (running)"
"""The same, for a return to running."""
RAISED = "Raised"
"""An alarm holds until the entry that clears it."""
CLEARED = "Cleared"

MARKS = (STATE, RUNNING, RAISED, CLEARED)
