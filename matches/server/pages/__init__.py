"""What people see in a browser: routers, their `templates`, and the `static` scripts and styles.

- `site`: the list of routers, and the error pages.
- `visitors`, `rendering`: what every page needs: admitting its visitor, and filling its template.
"""
