"""Files in, one standard frame out."""
