"""What people see in a browser: routers, their `templates`, and the `static` scripts and styles.

- `site`, `errors`: the list of routers; the error pages.
- `play`, `moves`, `table_states`: the table's pages, its script's requests, and their answers.
- `explorer`, `explorer_spots`, `strategy_charts`: the strategy explorer, its links, and its chart.
- `connect`, `signing_in`: the addresses for bots; signing in and out.
- `leaderboard`, `players`, `runs`, `hands`: results, from the workers' `reports`.
- `scans`, `plots`: the limits on searches and downloads; where a plot's marks go.
- `replays`, `poker_words`, `house_lists`: a hand as steps to draw, and how things are named.
- `visitors`, `rendering`: what every page needs: admitting its visitor, and filling its template.
"""
