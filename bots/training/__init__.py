"""`acpc train`: recipes, and what all the ways to train share."""
