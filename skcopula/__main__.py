"""Runs the command, as ``python -m skcopula``."""

import sys

from skcopula.app.cli import main

if __name__ == "__main__":
    sys.exit(main())
