"""What is released stays, and what is added is added on purpose."""

import inspect
import subprocess
import sys

import pytest
from numpydoc.validate import validate

import skcopula
from tests.models import REFERENCE
from tests.surface import public_callables, signatures, surface

RELEASED = [
    line
    for path in REFERENCE.glob("released_*.txt")
    for line in path.read_text().splitlines()
]


def lines(name):
    return (REFERENCE / name).read_text().splitlines()


def test_the_names_and_signatures_are_the_pinned_ones():
    assert list(signatures()) == lines("public_api.txt")


def test_every_released_call_still_binds():
    now = dict(public_callables())
    # One default is an object, which is pinned as it prints.
    scope = {"Scale": lambda kind: skcopula.Parameter("name", 0, 1).scale}
    for line in filter(lambda line: line.startswith("skcopula."), RELEASED):
        name, arguments = line[:-1].split("(", 1)
        before = inspect.signature(eval(f"lambda {arguments}: None", scope)).parameters
        after = dict(inspect.signature(now[name]).parameters)
        after.pop("self", None)
        for place, old in enumerate(before.values()):
            new = after[old.name]
            assert (new.kind, new.default) == (old.kind, old.default), line
            if old.kind == old.POSITIONAL_OR_KEYWORD:
                assert list(after)[place] == old.name, line
        for added in after.keys() - before.keys():
            assert after[added].default is not inspect.Parameter.empty, line


@pytest.mark.slow
def test_every_released_attribute_column_flag_and_key_is_there(tmp_path):
    pinned = {line for line in RELEASED if not line.startswith("skcopula.")}
    assert len(pinned) > 300
    assert not pinned - set(surface(tmp_path))


def test_the_released_recipe_for_a_family_runs():
    names = {"sk": skcopula}
    exec("\n".join(lines("recipe_0.1.0.txt")), names)
    assert names["FGMCopula"].from_params(theta=0.6).kendall_tau() == pytest.approx(
        2 * 0.6 / 9, abs=1e-6
    )


@pytest.mark.slow
def test_every_argument_is_documented():
    # Missing docstrings, and arguments that are left out, unknown or not described.
    codes = {"GL08", "PR01", "PR02", "PR07"}
    faults = [
        (name, message)
        for name, _ in public_callables()
        for code, message in validate(name)["errors"]
        if code in codes
    ]
    assert not faults


@pytest.mark.slow
def test_importing_loads_no_slow_or_optional_package():
    late = {"arch", "dask", "matplotlib", "openpyxl", "pyvinecopulib", "statsmodels"}
    check = f"import sys; from skcopula import *; assert not {late} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)


def test_every_public_function_has_examples():
    functions = [
        item
        for name, item in public_callables()
        if name.split(".")[-2] in ("skcopula", "plotting") and inspect.isfunction(item)
    ]
    assert len(functions) > 24
    assert not [f.__name__ for f in functions if "Examples\n" not in f.__doc__]
