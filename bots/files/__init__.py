"""Strategy files: their format, and playing from them."""
