"""Comparison, the bootstrap, tests and empirical tail coefficients."""
