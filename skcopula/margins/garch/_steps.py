"""The one-step forecasts of a fitted filter, for those who simulate from it."""

from skcopula._typing import FloatArray
from skcopula.core.tables import History, Timeline
from skcopula.margins.garch._filter import ArmaGarchFilter, training_of
from skcopula.margins.garch._state import Recursion


def next_step(filter: ArmaGarchFilter) -> Recursion:
    """Return the state of all assets after the last training row.

    Parameters
    ----------
    filter : ArmaGarchFilter
        The fitted filter. With a window, its last fit goes on.

    Returns
    -------
    Recursion
        A state with one path.
    """
    return Recursion.from_states(training_of(filter).last_states())


def fitted_steps(filter: ArmaGarchFilter) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the training rows in time order, with the forecasts of each.

    Parameters
    ----------
    filter : ArmaGarchFilter
        The fitted filter.

    Returns
    -------
    returns, mean, deviation : ndarray of shape (n_samples, n_features)
        ``(returns - mean) / deviation`` are the training residuals. In a causal
        warm-up the mean is 0, and the deviation is the running root mean square, or 1
        while that is 0.
    """
    training = training_of(filter)
    mean, deviation = training.forecasts(training.clock.times, training.values)
    return training.values.copy(), mean, deviation


def fitted_history(filter: ArmaGarchFilter) -> History:
    """Return the training rows in time order."""
    training = training_of(filter)
    return History(training.clock, training.values)


def forecasts_of(filter: ArmaGarchFilter, timeline: Timeline) -> FloatArray:
    """Return the means and the deviations, of shape (2, n_rows, n_features)."""
    return training_of(filter).forecasts(timeline.times, timeline.values)
