"""Reading ACPC logs, whoever wrote them."""
