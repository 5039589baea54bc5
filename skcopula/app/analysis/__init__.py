"""The fits of a run, and the results and pictures that are read off them."""

from skcopula.app.analysis._run import analyse

__all__ = ["analyse"]
