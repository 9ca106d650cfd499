# One match: acpc match matches/examples/match.yaml
# Paths are relative to this file. An option on the command line overrides the same key here.
version: 1

game: hunl   # a built-in game or a game file
hands: 4000  # all seatings counted
seed: 1      # leave it out for other cards each time

bots:
  # The short form is a BOT as on the command line.
  - loose-passive

  # The long form. Only `command` is needed.
  - name: aces
    command: aces.py:Aces  # or a program, such as ./mybot --fast; HOST PORT are appended
    folder: .              # where it is looked for, and where it runs
    environment:
      POT_FRACTION: 0.75

t_response: 10000  # milliseconds for one answer
retries: 1         # play a failed block once more before stopping
