"""One table: sockets, clocks, logs and bot processes. Its public face is `acpc dealer`."""

__all__: list[str] = []
