"""The command's entry point."""

import gc
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from skcopula.app._arguments import parse
from skcopula.app._terminal import explain, say


def _import_command() -> Callable[[Namespace], None]:
    """Import the libraries, whose seconds --help and a mistyped flag need not wait."""
    if "numpy" not in sys.modules:
        # The command fills the cores with its jobs, which BLAS's threads would crowd.
        os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Collecting garbage among the libraries' objects would make their import a third
    # longer, and slow the exit.
    is_first = "skcopula.app._command" not in sys.modules and gc.isenabled()
    if is_first:
        gc.disable()
    try:
        from skcopula.app._command import run_command
    finally:
        if is_first:
            gc.freeze()
            gc.enable()
    return run_command


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        args = parse(argv)
        _import_command()(args)
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except BrokenPipeError:
        # The reader has gone, as head does. Python's last flush must not complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        say(explain(error))
        return 1
    return 0
