"""One run of the command, from its arguments to what it prints and writes."""

import sys
from argparse import Namespace

from numba.core import event

from skcopula.app._json import as_json
from skcopula.app._terminal import printable, say
from skcopula.app._workers import workers_that_end_with_us
from skcopula.app.analysis import analyse
from skcopula.app.inputs import Settings
from skcopula.app.output import (
    as_document,
    as_page,
    as_text,
    check_folder,
    write_folder,
)
from skcopula.app.sections import all_warnings


class _CompileNotice(event.Listener):
    """Says once that Numba has found nothing in its cache."""

    def __init__(self) -> None:
        self.has_spoken = False

    def on_start(self, event: event.Event) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            say("compiling the numerical kernels, which later runs reuse (about 30 s)")

    def on_end(self, event: event.Event) -> None:
        pass


def run_command(args: Namespace) -> None:
    """Analyse, write any report, and print the results."""
    settings = Settings.from_arguments(args)
    if settings.out:
        check_folder(settings.out)
    with (
        workers_that_end_with_us(),
        event.install_listener("numba:compile", _CompileNotice()),
    ):
        results = analyse(settings, progress=sys.stderr.isatty())
    output = as_json(as_document(results)) if settings.json else as_text(results)
    if settings.out:
        page = write_folder(settings.out, results, as_page(results))
        output += "" if settings.json else f"\n\nThe report is {printable(str(page))}"
    # A terminal may lack some letters of an asset's name.
    encoding = sys.stdout.encoding or "utf-8"
    print(output.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    for line in [] if settings.json else all_warnings(results):
        say(f"warning: {line}")
