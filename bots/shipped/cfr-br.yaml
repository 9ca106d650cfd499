# The built-in bot cfr-br.
version: 1
game: hulh
cards: {method: ehs2, buckets: 16}
algorithm: cfr-br
trunk: 2
# A flop with lossless cards must come up many times, which takes days. See docs/cfr-br.md.
trunk_cards: [lossless, {method: nested, buckets: [12, 6]}]
iterations: 2,000
probabilities: byte
