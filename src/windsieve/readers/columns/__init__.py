"""What a table's columns hold: their names, numbers and units."""
