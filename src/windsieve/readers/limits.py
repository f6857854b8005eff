"""Limits far above real use. Past them a file is refused before it can exhaust the machine."""

#: A farm of 500 turbines side by side, with 40 channels each, has 20,000 columns.
COLUMNS = 25_000
#: Enough for a header of 25,000 names of 40 characters.
LINE_BYTES = 1 << 20
#: The header must come within this many lines.
HEADER_LINES = 200
#: How many times its size a file may unpack to. SCADA text gives 3 to 30, deflate at most 1,000.
EXPANSION = 250
#: Below this unpacked size, any expansion is harmless.
EXPANSION_FREE_BYTES = 64 << 20
#: Archives within archives, as in a zip of yearly zips of gzipped files.
NESTING = 3
#: A year of daily files from 500 turbines is 182,500.
MEMBERS = 250_000
#: A zip spends more bytes than this on each member. Only zips within zips can hold more members.
MEMBER_BYTES = 50
#: So many members are allowed in a file of any size.
FREE_MEMBERS = 1000
#: A row of measurements takes several bytes, however it is packed.
ROWS_PER_BYTE = 1
#: So many rows are allowed in a file of any size.
FREE_ROWS = 2_000_000
#: A sheet is held whole while it is read, at 32 bytes a cell, empty or not.
SHEET_CELLS = 60_000_000
#: The most of a bad line's text that is kept.
RAW_LINE_CHARS = 10_000
