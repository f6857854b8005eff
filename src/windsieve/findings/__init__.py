"""What lasts or comes back, found in a farm's whole history. A finding never changes a row."""
