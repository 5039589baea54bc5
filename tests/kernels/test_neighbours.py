"""We share a process with other people's code, and with their settings."""

import os
import subprocess
import sys
from collections import namedtuple

import numba
import pytest

import skcopula  # noqa: F401

FIELDS = (
    "evaluate hints derivatives log_density log_density_slopes log_hfunc "
    "log_hfunc_slopes"
)
Stranger = namedtuple("Stranger", FIELDS)

SETTINGS = """
import logging, os, random, signal, sys, warnings
import joblib, numba, numpy as np, pandas as pd, sklearn, tqdm, narwhals
import scipy.optimize, sklearn.model_selection, sklearn.pipeline

def settings():
    return (
        dict(os.environ), list(warnings.filters), np.geterr(), np.get_printoptions(),
        np.random.get_state()[1].tolist(), random.getstate(), sklearn.get_config(),
        list(logging.root.handlers), signal.getsignal(signal.SIGINT), list(sys.path),
        {k: v for k, v in vars(numba.config).items() if k.isupper()},
    )

before = settings()
import skcopula
assert settings() == before
"""

NO_COMPILER = """
import pytest, skcopula as sk
X = sk.GaussianCopula.from_params(rho=0.5).sample(300, 0)
assert abs(sk.GaussianCopula().fit(X).params_["rho"] - 0.5) < 0.15
for model in sk.AsymLaplaceCopula(), sk.StudentTCopula(), sk.SkewTCopula():
    with pytest.raises(RuntimeError, match="NUMBA_DISABLE_JIT"):
        model.fit(X)
"""


def test_a_strangers_named_tuple_keeps_its_fields():
    @numba.njit
    def add(s):
        first = s.evaluate + s.hints + s.derivatives + s.log_density
        return first + s.log_density_slopes + s.log_hfunc + s.log_hfunc_slopes

    assert add(Stranger(*range(7))) == 21


@pytest.mark.slow
def test_importing_changes_no_setting():
    subprocess.run([sys.executable, "-c", SETTINGS], check=True)


@pytest.mark.slow
def test_without_the_compiler_it_works_or_says_why():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", NO_COMPILER], env=environment, check=True)
