# The built-in bot psopti2.
version: 1
game: hulh
algorithm: psopti2
buckets: 6
