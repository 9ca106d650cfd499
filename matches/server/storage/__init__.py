"""The server's database, on SQLite or PostgreSQL.

A finished hand is one row, which holds its line of an ACPC log. That row is the record. Everything
that the pages show is added up from such rows later, in other processes, and kept as running sums,
so that a page takes the same time for any number of hands.

- `standings`: reading those sums as results.
- `corrections`: AIVAT's changes to the sums.
- `totals`: adding new hands to the sums.
- `stored_hands`, `hand_writer`, `progress`: reading hands as a log; storing them; a job's mark.
- `accounts`, `sessions`: passwords and tokens.
- `database`, `migrations`, `schema`: opening it, upgrading it, and its tables.
"""
