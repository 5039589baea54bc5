"""Where the manual of release 0.1.0 had a new family import its base class from."""

from skcopula.families.base import BaseCopula

__all__ = ["BaseCopula"]
