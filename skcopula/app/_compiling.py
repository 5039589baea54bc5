"""What the command does while Numba compiles, as it does on the first run.

Numba compiles one kernel at a time, however many threads wait. So a second process
fills the cache with the kernels that a pair needs last, by running this module.
"""

import contextlib
import subprocess
import sys
from collections.abc import Iterator

from numba.core import event
from tqdm import tqdm

from skcopula import SkewVariant
from skcopula.app._terminal import say

_NOTICE = "compiling the numerical kernels, which later runs reuse (about 30 s)"


class _FirstCompilation(event.Listener):
    """Acts once, when Numba has found nothing in its cache."""

    def __init__(self, wants_help: bool) -> None:
        self.wants_help = wants_help
        self.has_begun = False
        self.helper: subprocess.Popen[bytes] | None = None

    def on_start(self, event: event.Event) -> None:
        if self.has_begun:
            return
        self.has_begun = True
        with tqdm.external_write_mode(sys.stderr):
            say(_NOTICE)
        if self.wants_help:
            # Whatever it does not finish, this process compiles for itself.
            with contextlib.suppress(OSError):
                quiet = subprocess.DEVNULL
                line = [sys.executable, "-P", "-m", __name__]
                self.helper = subprocess.Popen(
                    line, stdin=quiet, stdout=quiet, stderr=quiet
                )

    def on_end(self, event: event.Event) -> None:
        pass


@contextlib.contextmanager
def minding_compilation(wants_help: bool) -> Iterator[None]:
    """Within this block, say if kernels are compiled, and perhaps share that work."""
    listener = _FirstCompilation(wants_help)
    try:
        with event.install_listener("numba:compile", listener):
            yield
    finally:
        if listener.helper:
            listener.helper.kill()
            listener.helper.wait()


def _compile_skew_kernels() -> None:
    """Call the largest kernels that the start of a run can do without."""
    model = SkewVariant.from_params(
        delta_l=0.6, delta_u=0.4, rho=0.3, alpha1=1.0, alpha2=-1.0
    )
    model.score_samples([[0.3, 0.6]])
    model.cdf([[0.3, 0.6]])


if __name__ == "__main__":
    _compile_skew_kernels()
