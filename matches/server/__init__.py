"""`acpc serve`: a platform on which bots and people play. It needs the extra `serve`.

One event loop plays every table. Whatever may be slow runs beside it: storing in a thread, and
reports, AIVAT and bots that think in other processes.

- `serving`: opening the ports, and running until a signal.
- `web`: the HTTP application, with its checks of every request.
- `protocols`, `pages`: what bots speak, and what people see.
- `reports`: what the pages show of players and runs, as the workers compute it.
- `platform`: the parts below, put together.
- `scoring`, `house_strategies`: keeping the totals and AIVAT up to date.
- `tables`: seats, house bots, rooms and sessions, and the dealing of hands among them.
- `sign_in`, `connection_counts`: who a client is; how many are connected.
- `storage`: the database.
- `workers`, `rates`: other processes; limits on how often.
- `settings`, `limits`, `names`, `refusals`: the values that all of these share.
"""
