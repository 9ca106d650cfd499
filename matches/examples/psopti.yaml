# Table 1 of Billings and others (2003), for the bots that we have. See docs/psopti.md.
#   acpc tournament matches/examples/psopti.yaml
version: 1

game: hulh    # The small bet is the big blind, so 1,000 mbb are one small bet.
hands: 20000  # The paper's least.
block_size: 10000  # adaptive starts afresh with each block.
seed: 1
in_process: true

bots: [psopti1, psopti2, psopti0, adaptive, expert, call, raise]
