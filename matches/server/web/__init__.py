"""HTTP: the application, the checks of each request, and the limits on each connection."""
