"""Sphinx settings."""

import skcopula

project = "skcopula"
release = skcopula.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
default_role = "code"
html_theme = "furo"
myst_heading_anchors = 3

autodoc_default_options = {"members": True, "inherited-members": "BaseEstimator,tuple"}
autodoc_typehints = "none"
numpydoc_show_class_members = False


def _skip_routing(app, what, name, obj, skip, options):
    """Leave out the methods that scikit-learn adds for its metadata routing."""
    return True if name.endswith(("_request", "_routing")) else None


def setup(app):
    """Register the hook."""
    app.connect("autodoc-skip-member", _skip_routing)
