"""The adapter that makes an arch model a model of the margins."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from skcopula._typing import FloatArray, Record
from skcopula.core import check, warn
from skcopula.margins._model import MarginModel
from skcopula.margins._record import read_numbers, require_keys
from skcopula.margins._screen import screen_returns
from skcopula.margins.from_arch._state import ArchState, FittedSeries
from skcopula.margins.from_arch._template import build_arch_model, describe_arch_model


class ArchMargins(MarginModel):
    """Fits a copy of one arch model to each asset.

    Parameters
    ----------
    model : arch.univariate.base.ARCHModel
        The template. Any data that it holds is not used.

    Attributes
    ----------
    params_ : DataFrame
        A column for each asset, of the model of its returns over their standard
        deviation, which is the scale at which arch's optimiser works best.
    converged_ : bool
        Whether every fit reached a maximum. If not, `fit` warns.
    """

    def __init__(self, model: Any):
        self.model = model

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fit the model to each column of returns."""
        template = describe_arch_model(self.model)
        with check.unchanged_on_failure(self):
            returns = self._take_rows(X).values
            fits = []
            for name, series in zip(self._columns, returns.T, strict=True):
                screen_returns(name, series)
                model = build_arch_model(template, series / series.std())
                fits.append(model.fit(disp="off", show_warning=False))
        self._keep(np.array([fit.params for fit in fits]), list(fits[0].params.index))
        pairs = zip(self._columns, fits, strict=True)
        failed = [name for name, fit in pairs if fit.convergence_flag]
        self.converged_ = not failed
        if failed:
            warn(
                f"arch's fit did not converge for {failed}. Look for wrong or stale "
                "prices, or try a simpler model or more rows.",
                ConvergenceWarning,
            )
        return self

    def _keep(self, params: FloatArray, names: list[str]) -> None:
        """Hold each asset's model, from parameters of shape (n_assets, n_params)."""
        template = describe_arch_model(self.model)
        scales = [float(series.std()) for series in self._history.values.T]
        pairs = zip(params, scales, strict=True)
        self._series = [FittedSeries(template, own, scale) for own, scale in pairs]
        self.params_ = pd.DataFrame(params.T, names, self._columns)

    def forecast_rows(self, times: FloatArray, returns: FloatArray) -> FloatArray:
        return ArchState(self._series, returns).forecast_rows()[:, :-1]

    def next_state(self) -> ArchState:
        returns = self.training_rows().values
        return ArchState(self._series, returns)

    def _write_fit(self) -> Record:
        params = self.params_.to_numpy().T.tolist()
        return {"params": params, "names": self.params_.index.tolist()}

    def _read_fit(self, record: Record) -> None:
        require_keys(record, "params", "names")
        names = list(map(str, record["names"]))
        params = read_numbers(
            record["params"], "params", self.n_features_in_, len(names)
        )
        self._keep(params, names)
