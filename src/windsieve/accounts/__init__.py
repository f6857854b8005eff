"""What the accounts need besides the cleaned rows, and what is drawn from them."""
