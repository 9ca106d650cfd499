"""Strategies that live in other programs: the query protocol, and sampling."""
