"""Numba kernels. They take and return arrays and floats only."""
