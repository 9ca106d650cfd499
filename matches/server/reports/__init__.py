"""What the pages show of players and runs. These functions run in workers.

They choose the hands and call the code behind `acpc log`, and compute nothing themselves.

- `downloads`: a player's or a run's hands as a file.
- `runs`, `players`, `leaderboard`: the contents of those pages.
- `searches`: a search form as a query.
- `run_folders`: finding the runs under DIR, and reading nothing else.
- `paging`: long lists, a page at a time.
"""
