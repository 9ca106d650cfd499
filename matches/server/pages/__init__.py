"""What people see in a browser: routers, their `templates`, and the `static` scripts and styles.

- `site`: the list of routers, and the error pages.
- `leaderboard`, `players`, `runs`, `hands`: results, from the workers' `reports`.
- `scans`, `plots`: the limits on searches and downloads; where a plot's marks go.
- `visitors`, `rendering`: what every page needs: admitting its visitor, and filling its template.
"""
