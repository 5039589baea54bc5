"""An ARMA-GARCH model for each asset."""

from skcopula.margins.garch._filter import ArmaGarchFilter

__all__ = ["ArmaGarchFilter"]
