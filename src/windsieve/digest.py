"""Short, stable names for content."""

import hashlib
import json
from typing import Any


def digest(*values: Any) -> str:
    """Sixteen hexadecimal digits that change whenever any of the JSON-like `values` does."""
    text = json.dumps(values, sort_keys=True)
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()
