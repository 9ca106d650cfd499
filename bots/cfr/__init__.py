"""The solvers that minimize counterfactual regret, all over an `AbstractGame`.

    solver               what they share: regrets, strategy sums and the average strategy
    cfr_plus_and_dcfr    vanilla CFR, CFR+, and discounted CFR, plain or scaled
    mccfr                Monte Carlo CFR, by external sampling or public chance sampling
    cfr_br               CFR-BR

Regret matching and the regret update themselves are steps of `bots.traversal`.
"""
