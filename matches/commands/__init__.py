"""The commands that run matches and read their logs."""
