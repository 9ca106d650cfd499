"""Proximal policy optimisation (PPO), by self-play or against one bot.

api            `train_policy`, from a recipe to a file
responses      the settings with which a response to a bot is learned
training       setting a training up
budget         the memory that it needs
loop           the iterations: collect hands, learn from them, measure, save
checkpoints    all that a training needs in order to go on
measures       what the learning curve follows
past_selves    the pool of opponents in self-play
workers        where blocks are played: here, in forked workers, or on a cluster
rollouts       playing a block of hands, which needs no PyTorch
learner        one iteration's updates, in PyTorch
losses         the clipped policy and value losses, and the regularisation
model          the networks, as PyTorch computes them
_advantages    generalised advantage estimation
"""
