"""Playing by a policy network, which needs no PyTorch.

_layers     dense layers and the softmax, with the same result on every processor
_distinct   the distinct rows of a batch
network     the architectures, and a network's weights
files       the file that holds a network, its encoding and its learning curve
strategy    the bots that such a file is
"""
