# The built-in bot psopti0.
version: 1
game: hulh
algorithm: psopti0
buckets: 6
