"""Short, stable names for content."""

import hashlib
import json
from pathlib import Path
from typing import Any

_encode = json.JSONEncoder(sort_keys=True).encode


def digest(*values: Any) -> str:
    """Sixteen hexadecimal digits that change whenever any of the JSON-like `values` does."""
    return digest_of_bytes(_encode(values).encode())


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_of_bytes(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=8).hexdigest()
