"""Playing a block against a Slumbot server, which deals the cards and answers over HTTP.

`block.py` starts the bot, and `table.py` passes the hands between its `seat.py` and the server's
`session.py`. `connection.py` knows whether a failed request may have arrived, `replies.py` checks
what comes back, and `interruptions.py` settles the hands whose end was never seen.
"""
