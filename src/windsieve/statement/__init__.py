"""One farm's month for its owner, as a page or a workbook."""
