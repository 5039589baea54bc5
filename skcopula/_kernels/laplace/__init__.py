"""The model X = R + W: its margin, and the integrals over the common term R.

The formulas are in docs/model.md. R is shared by all coordinates, and has the law
``common``: asymmetric Laplace, with the scales delta_l below zero and delta_u above.
Each W_i has the law ``own``, with the scales 1 - delta_l and 1 - delta_u. The ``inner``
copula joins the W_i.

Two logarithms describe a value w of such a law, and both are linear on each side of
zero:

- its ``drop`` is log f(0) - log f(w);
- its ``level`` is minus the log of the tail probability beyond w, away from zero.

A ``margin`` array is the (6, n_padded) result of `margin.quantiles`. For pairs, row i
of ``u`` has the columns 2i and 2i + 1. ``theta`` is (delta_l, delta_u, rho).
"""
