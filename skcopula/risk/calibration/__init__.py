"""A portfolio's one-step risk, corrected by its own past forecast errors."""

from skcopula.risk.calibration._by_copula import CopulaErrors
from skcopula.risk.calibration._by_factor import FactorErrors
from skcopula.risk.calibration._calibration import Calibration, Errors, NextLoss, Rows

__all__ = ["Calibration", "CopulaErrors", "Errors", "FactorErrors", "NextLoss", "Rows"]
