"""What the detectors go by: `Evidence`, and one module for each thing that can be seen in it.

Nothing here names the reason of a row.
"""
