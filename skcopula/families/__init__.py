"""The copula families: one base class, and one small file for each."""
