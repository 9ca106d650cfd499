# The built-in bot psopti1.
version: 1
game: hulh
algorithm: psopti1
buckets: 6
