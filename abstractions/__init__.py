"""Smaller games: card buckets, betting trees and the translation of bets."""

__all__: list[str] = []
