"""The list of pages."""

from fastapi import FastAPI

from matches.server.platform import Platform


def add_pages(app: FastAPI, platform: Platform) -> None:
    pass
