"""Great Expectations suites for the raw and the cleaned rows. Importing this takes seconds."""

from windsieve.quality.data_docs import render_data_docs
from windsieve.quality.validation import Validation, combine, validate

__all__ = ["Validation", "combine", "render_data_docs", "validate"]
