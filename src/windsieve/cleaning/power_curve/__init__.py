"""The power curve and its band: RANSAC, fences, seasons and air density."""
