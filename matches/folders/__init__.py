"""Run folders: their names, locks, manifests and files."""
