"""Sphinx settings."""

import skcopula
from skcopula.core._model import HOOKS

project = "skcopula"
release = skcopula.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
default_role = "code"
html_theme = "furo"
myst_heading_anchors = 3

autodoc_default_options = {"members": True, "inherited-members": "BaseEstimator,tuple"}
autodoc_typehints = "none"
numpydoc_show_class_members = False


def _skip_member(app, what, name, obj, skip, options):
    """Leave out the hooks, and scikit-learn's methods for its metadata routing."""
    return True if name in HOOKS or name.endswith(("_request", "_routing")) else None


def setup(app):
    """Register the hook."""
    app.connect("autodoc-skip-member", _skip_member)
