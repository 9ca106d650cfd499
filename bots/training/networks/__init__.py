"""Training value networks: a *sample* is a solved *situation* at the start of a round.

pipeline     round by round from the last: make samples, fit a network, and write the file
budget       whether a recipe fits in memory
workspace    the folder that keeps the samples and the checkpoints
blocks       samples in blocks, which processes or a cluster share out
situations   a random board, pot and pair of ranges
samples      solving a situation, and what a network learns from that
fitting      the training loop, with its checkpoints
model        the network in PyTorch
"""
