import socket
from collections.abc import Callable, Container, Sequence

from acpc.player import Player
from dealer._records import Records
from dealer.settings import Conduct, TableSettings

class Table:
    def __init__(self, settings: TableSettings, records: Records) -> None: ...
    @property
    def hand_number(self) -> int: ...
    @property
    def totals(self) -> list[float]: ...
    @property
    def conduct(self) -> list[Conduct]: ...
    def run(
        self,
        occupants: Sequence[socket.socket | Player],
        watch: Callable[[int | None], None],
        patient: Container[int] = (),
    ) -> None: ...
