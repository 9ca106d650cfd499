"""Dealing hands among seats. Each table is a task of the event loop, and waits for no other.

- `sessions`: the clients of HTTP, who are known by a token.
- `lobby`, `rooms`: starting tables, within the limits; seats that wait for each other.
- `table`: one table's hands, each stored before its result is told.
- `house`, `house_seats`, `house_programs`: the house bots, their seats, and their processes.
- `acpc_lines`, `polled_seat`: the competition's protocol; a client that plays by requests.
- `seats`, `hands`, `connections`: what a table needs of a seat; a hand in play; a client's socket.
"""
