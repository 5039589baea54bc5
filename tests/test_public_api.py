import inspect
import subprocess
import sys

import skcopula
from tests.models import REFERENCE


def signature(function):
    found = inspect.signature(function)
    plain = [
        p.replace(annotation=p.empty)
        for p in found.parameters.values()
        if p.name != "self"
    ]
    return str(inspect.Signature(plain))


def public_callables():
    for module in (skcopula, skcopula.plotting):
        for name in module.__all__:
            item = getattr(module, name)
            if callable(item) and item is not skcopula.DataWarning:
                yield f"{module.__name__}.{name}", item
            for member, method in (
                inspect.getmembers(item, callable) if inspect.isclass(item) else []
            ):
                own = getattr(method, "__module__", "") or ""
                if own.startswith("skcopula") and not member.startswith("_"):
                    yield f"{module.__name__}.{name}.{member}", method


def listing():
    return [name + signature(item) for name, item in public_callables()]


def test_the_names_and_signatures_are_the_pinned_ones():
    assert listing() == (REFERENCE / "public_api.txt").read_text().splitlines()


def test_every_argument_is_documented():
    for name, item in public_callables():
        text = inspect.getdoc(item)
        assert all(
            argument in text
            for argument in inspect.signature(item).parameters.keys() - {"self"}
        ), name


def test_importing_loads_no_slow_or_optional_package():
    late = {"arch", "dask", "matplotlib", "openpyxl", "pyvinecopulib", "statsmodels"}
    check = f"import sys, skcopula; assert not {late} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
