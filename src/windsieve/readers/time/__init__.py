"""From the times that a table writes to UTC."""
