"""Everything that a user's program can rely on, a line for each."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import warnings

import numpy as np
import pandas as pd

import skcopula as sk
from skcopula.app.cli import main
from skcopula.core._model import HOOKS
from tests.models import LAPLACE, dated, garch_returns, ranks, three_assets


def public_callables():
    for module in (sk, sk.plotting):
        for name in module.__all__:
            item = getattr(module, name)
            if callable(item) and item is not sk.DataWarning:
                yield f"{module.__name__}.{name}", item
            members = (
                inspect.getmembers(item, callable) if inspect.isclass(item) else []
            )
            for member, method in members:
                own = getattr(method, "__module__", "") or ""
                is_hook = member in HOOKS or member.startswith("_")
                if own.startswith("skcopula") and not is_hook:
                    yield f"{module.__name__}.{name}.{member}", method


def signatures():
    for name, item in public_callables():
        found = inspect.signature(item).parameters.values()
        plain = [p.replace(annotation=p.empty) for p in found if p.name != "self"]
        yield name + str(inspect.Signature(plain))


def parts(name, value):
    """Yield the fitted attributes, fields, columns and labels within a result."""
    yield name
    if isinstance(value, pd.DataFrame):
        yield from (f"{name}[{column}]" for column in value.columns)
    if isinstance(value, pd.DataFrame | pd.Series):
        if value.index.inferred_type == "string":
            yield from (f"{name}.loc[{label}]" for label in value.index)
        return
    names = []
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        names = [n for n in dir(value) if n[0] != "_" and n not in ("count", "index")]
    elif hasattr(value, "fit") and "." not in name:
        names = [n for n in vars(value) if n[-1] == "_" and n[0] != "_"]
    for field in names:
        yield from parts(f"{name}.{field}", getattr(value, field))


def results():
    U, returns = dated(ranks(LAPLACE, 150)), garch_returns(LAPLACE, 150)
    gaussian, laplace = sk.GaussianCopula(), sk.AsymLaplaceCopula().fit(U)
    market = sk.CopulaGarch(gaussian).fit(returns)
    resampled = sk.bootstrap(laplace, U, n_resamples=2, random_state=0)
    backtest = sk.backtest(market, returns, start=140, n_paths=1000)
    comparison = sk.ModelComparison(["asym-laplace", "student-t", "bb1"]).fit(U)
    moving = sk.DynamicCopula(gaussian).fit(U)
    pool = sk.PooledCopula(["gaussian", "frank"]).fit(U)
    many = three_assets(150).rank() / 151
    joint = sk.MultivariateCopula("student-t").fit(many)
    fitted = [
        laplace,
        comparison,
        market,
        sk.ArmaGarchFilter(dist="t").fit(returns),
        sk.PseudoObservations().fit(returns),
        sk.LocalCopula(gaussian).fit(U),
        sk.LocalCopulaCV(gaussian, bandwidths=[200]).fit(U),
        moving,
        pool,
        joint,
        sk.VineCopula("gaussian").fit(many),
    ]
    found = {type(model).__name__: model for model in fitted} | {
        "DynamicCopula.conf_int()": moving.conf_int(),
        "MultivariateCopula.conf_int()": joint.conf_int(),
        "PooledCopula.forecast().weights_": pool.forecast().weights_,
        "risk_contributions()": market.risk_contributions(n_paths=1000),
        "conf_int()": laplace.conf_int(t=[0.05, 0.95]),
        "ModelComparison.conf_int()": comparison.conf_int(),
        "bootstrap()": resampled,
        "bootstrap().conf_int()": resampled.conf_int(),
        "backtest()": backtest,
        "backtest().summary()": backtest.summary(),
        "value_at_risk()": market.value_at_risk(n_paths=1000),
        "tail_class_test()": sk.tail_class_test(laplace, U),
        "empirical_chi()": sk.empirical_chi(U, 0.2),
        "empirical_eta()": sk.empirical_eta(U, 0.2),
        "fit_pairs()": sk.fit_pairs(laplace, U),
    }
    for name, value in found.items():
        yield from parts(name, value)


def keys(name, value):
    yield name
    if isinstance(value, dict):
        for key, item in value.items():
            yield from keys(f"{name}.{key}", item)
    for item in value if isinstance(value, list) else []:
        yield from keys(name, item)


def report_of(returns, options, folder):
    """Run the command, and yield the files, keys and columns of its report."""
    folder.mkdir()
    prices, out = folder / "prices.csv", folder / "report"
    np.exp(returns.cumsum()).to_csv(prices)
    with contextlib.redirect_stdout(io.StringIO()):
        assert not main([str(prices), "--out", str(out), *options.split()])
    yield from keys("results.json", json.loads((out / "results.json").read_text()))
    for path in out.glob("*.csv"):
        yield from (f"{path.name}[{column}]" for column in pd.read_csv(path))


def command(folder):
    text = io.StringIO()
    with contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        main(["--help"])
    yield from re.findall(r"(?<![\w-])--[a-z-]+[a-z]", text.getvalue())
    options = "--models asym-laplace student-t --bandwidth 900 --bootstrap 2 --jobs 1"
    yield from report_of(garch_returns(LAPLACE, 150), options, folder / "pair")
    options = "--portfolio equal --stress a=-0.02 --jobs 1"
    yield from report_of(three_assets(360), options, folder / "portfolio")


def surface(folder):
    with warnings.catch_warnings(action="ignore"):
        return sorted({*results(), *command(folder)})
