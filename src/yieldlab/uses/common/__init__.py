"""What the uses of a fit share."""
