"""Bots that follow fixed rules."""
