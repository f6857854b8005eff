"""The channels, reasons and columns that every layer shares, each listed once."""
