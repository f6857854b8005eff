"""What the detectors go by. Nothing here names a reason."""
