"""A source of queries for Kuhn or hold'em that answers as its arguments say.

The first is the words of its greeting, the second its answer with ";" for new lines.
"""

import os
import sys
import time

greeting, answer, *log = sys.argv[1:]
for line in sys.stdin:
    if log:
        with open(log[0], "a") as file:  # noqa: PTH123
            file.write(f"{os.getpid()} {line}")
    if line.startswith("QUERIES"):
        print(greeting, flush=True)
    elif answer == "exit":
        sys.exit(3)
    elif answer == "sleep":
        time.sleep(600)
    elif answer == "flood":
        print("ACTIONS c")
        while True:
            print("#" * 100_000)
    else:
        print(answer.replace(";", "\r\n"), flush=True)
