"""Counterfactual regret minimisation: recipes, solvers and training runs."""
