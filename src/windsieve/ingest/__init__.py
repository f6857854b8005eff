"""Files into a workspace: the inbox, and taking files in or withdrawing them."""
