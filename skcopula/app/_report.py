"""The command's analysis, for a Python program or a notebook."""

import os
from pathlib import Path
from typing import Any

from skcopula.app._wording import errors_for_caller
from skcopula.app.analysis import analyse
from skcopula.app.inputs import read_keywords
from skcopula.app.output import as_cell, as_document, as_text, write_folder
from skcopula.app.results import Results
from skcopula.app.sections import all_warnings
from skcopula.core import warn


class Report:
    """What `report` found. It prints as text, and shows as a page in a notebook."""

    def __init__(self, results: Results):
        self._results = results

    def __repr__(self) -> str:
        return as_text(self._results)

    def _repr_html_(self) -> str:
        return as_cell(self._results)

    def to_dict(self) -> dict[str, Any]:
        """Return the document that ``skcopula --json`` prints.

        Returns
        -------
        dict
            A new copy, of plain lists, text and numbers. A missing number is None.
        """
        return as_document(self._results)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write ``report.html``, ``results.json`` and the CSV tables.

        Parameters
        ----------
        folder : str or path-like
            It is made if need be. An earlier report in it is replaced, once all the
            new files are complete.

        Returns
        -------
        Path
            That of the page.

        Raises
        ------
        FileExistsError
            If a file is in the way that no report wrote, or that was edited since.
        """
        with errors_for_caller():
            return write_folder(Path(os.path.expanduser(folder)), self._results)


def report(data: Any, **options: Any) -> Report:
    """Analyse the tails and the risk of each pair of columns, or of a portfolio.

    This is the analysis of the ``skcopula`` command, with its flags as keywords. For
    each pair it ranks copulas, gives each tail a guarded verdict, asks whether the
    dependence has moved, and forecasts the risk.

    Parameters
    ----------
    data : DataFrame, array, path, list of paths or None
        A pandas or Polars table or an array, with a column for each asset and NaN for
        a gap. Or files, as `read_prices` takes them. None stands for the S&P 500 and
        NASDAQ prices that arch ships.
    **options
        Any of these, where None stands for the default.

        input : {"prices", "returns", "levels", "observations", "uniform"}
            What the data hold, by default prices. Levels are yields or spreads.
        assets : list of str
            The columns to use, by default all.
        start, end : str, date or int
            The range, inclusive, such as ``"2020-01-31"`` or ``2020``. Without dates,
            the labels of rows.
        portfolio : "equal", dict, Series, book or path
            Weights by asset, what `read_holdings` returns, or a file that it reads,
            for one joint model in place of the pairs.
        name_column, value_column, weight_column, quantity_column, skip_unpriced
            For a file of holdings, as in `read_holdings`.
        stress : dict, Series, or a list of them
            A portfolio's scenarios: the next returns of some assets, such as
            ``{"JPM": -0.2}``. With prices they are log returns, and
            ``{"JPM": "-20%"}`` is a fall of a fifth in the price.
        replay : "START:END", (start, end), or a list of them
            Past periods to hold a portfolio through, by default its three worst
            separate fortnights.
        level : float or list of float, default=(0.95, 0.99)
            The confidence of the risk figures, up to 0.999.
        horizon : int or list of int, default=1
            How many steps ahead they look.
        models : str or list of str
            The names of the candidates, as in `ModelComparison`.
        censor : float
            Fit to the tails beyond this level, such as 0.1.
        scheme : {1, 2, 3}, default=1
            The scheme of that `Censoring`.
        bandwidth : float or "cv"
            Follow the dependence by a kernel of so many days.
        bootstrap : int
            Add bootstrap intervals, from so many replicates.
        weights : two floats, default=(0.5, 0.5)
            The holdings of each pair's risk figures.
        seed : int, default=0
            The seed of the bootstrap and of the risk figures.
        jobs : int
            The cores to use, by default all. They do not change the results.
        figures : bool, default=True
            Whether to draw the page's figures, which takes a few seconds a pair.
        progress : bool, default=False
            Whether to say on standard error how long work is getting on.
        date_column, price_column, symbol_column, sheet, decimal, encoding
            For files, as in `read_prices`.
        day_order : {"dmy", "mdy"}
            For files with dates such as ``01/02/2024``.

    Returns
    -------
    Report
        It prints as the command's text, shows in a notebook, and has ``to_dict()``
        and ``save(folder)``.

    Raises
    ------
    TypeError
        If a keyword is unknown.
    ValueError
        If the data or an option cannot be used. A pair that fails among others is
        only listed, with a warning.

    Warns
    -----
    DataWarning
        Of all that the command warns of. The report lists these too.

    Examples
    --------
    >>> from skcopula import ClassicCopula
    >>> u = ClassicCopula.from_params("clayton", theta=3).sample(500, random_state=0)
    >>> found = report(u, input="uniform", models="gaussian", figures=False)
    >>> found.to_dict()["pairs"][0]["tails"]["lower"]["verdict"]
    'dependent'
    """
    with errors_for_caller():
        settings, table = read_keywords(data, options)
        results = analyse(settings, table)
    for message in all_warnings(results):
        warn(message)
    return Report(results)
