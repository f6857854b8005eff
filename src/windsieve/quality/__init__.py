"""Great Expectations suites for the raw and the cleaned rows."""
