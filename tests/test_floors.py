"""The oldest versions that setup.cfg allows, as `.ci/floors` installs them."""

import runpy
from pathlib import Path

import pytest
from packaging.version import Version

ROOT = Path(__file__).parent.parent
floors = runpy.run_path(str(ROOT / ".ci" / "floors"))["floors"]
NEEDED = {
    "numpy": "2.0",
    # These three are the first that work with NumPy 2.
    "pandas": "2.2.2",
    "matplotlib": "3.8.4",
    "pyarrow": "16",
    "joblib": "1.5",  # takes a worker's initializer
    "scikit-learn": "1.7",  # gives a search's weights to its scorer
}


@pytest.mark.parametrize("name", NEEDED)
def test_no_floor_is_below_what_the_code_needs(name):
    assert Version(floors(ROOT / "setup.cfg")[name]) >= Version(NEEDED[name])


@pytest.fixture
def read(tmp_path):
    def read(required, extra):
        (tmp_path / "setup.cfg").write_text(
            f"[options]\ninstall_requires = {required}\n"
            f"[options.extras_require]\nmore = {extra}\ntest = %(more)s\n"
        )
        return floors(tmp_path / "setup.cfg")

    return read


def test_floors_are_read_through_extras_and_caps(read):
    assert read("a>=1.2,<2", "b[c]>=3") == {"a": "1.2", "b[c]": "3"}


@pytest.mark.parametrize(
    ("extra", "cause"), [("b", "no floor"), ("a>=2", "two floors")]
)
def test_a_floor_that_cannot_be_tested_is_refused(read, extra, cause):
    with pytest.raises(SystemExit, match=cause):
        read("a>=1", extra)
