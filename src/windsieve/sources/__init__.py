"""Databases, buckets and servers. A source only fetches: what it brings is ingested as a file.

`gathering` is the way in. `rows` fetches what is new from a `database`, by way of a `spool`, and
`holdings` knows what is not new. `files` fetches from a URL.
"""

from windsieve.sources.gathering import Gathered, gather

__all__ = ["Gathered", "gather"]
