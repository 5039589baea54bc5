"""The part of the docstring that all families share."""

_SHARED = """censoring : Censoring, optional
        Fit by this censored likelihood, and not by the full one.
    fixed : dict, optional
        Parameters to hold at given values. AIC and BIC do not count them.
    rotation : {0, 90, 180, 270}, default=0
        Degrees anticlockwise. 180 exchanges the tails. 90 takes the lower tail to the
        "upper-lower" corner, and 270 to "lower-upper", for negative dependence.

    Attributes
    ----------
    params_ : Series
        The parameters, fixed ones included.
    loglik_, aic_, bic_ : float
        The maximised log-likelihood and its information criteria.
    n_params_ : int
        The number of parameters that were not fixed.
    converged_ : bool
        Whether the search reached a maximum. If not, `fit` warns.
    at_bound_ : Series of bool
        Whether each estimate is on a bound of the search.
    n_features_in_ : int
        Always 2.
    feature_names_in_ : ndarray of str
        The names of the columns in `fit`, if they were strings."""


def with_shared_sections(docstring: str) -> str:
    """Write the common arguments and attributes in place of ``{shared}``."""
    # Python 3.13 strips a docstring's indentation, and earlier ones keep it.
    is_indented = "    {shared}" in docstring
    shared = _SHARED if is_indented else _SHARED.replace("\n    ", "\n")
    return docstring.replace("{shared}", shared)
