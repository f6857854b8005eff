"""What serves and deploys the flows."""
