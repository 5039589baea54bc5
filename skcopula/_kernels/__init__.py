"""Numba kernels: the numerical loops, which take arrays and floats only.

These conventions hold in every module.

- ``Lanes`` is a SIMD vector of sixteen floats, all computed at once. See
  `numerics.lanes`.
- ``by_x`` is the derivative, with respect to x, of whatever the function computes. A
  "slope" is a first derivative, and a "curvature" is minus a Hessian.
- ``terms`` is an array (n_rows, 1 + n_parameters): each row's log density or log
  probability, followed by its gradient.
- Loops stand where slices would read better, because slices are slow to compile.
"""
