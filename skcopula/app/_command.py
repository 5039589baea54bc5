"""One run of the command, from its arguments to what it prints and writes."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from joblib import effective_n_jobs

from skcopula.app._compiling import minding_compilation
from skcopula.app._json import as_json
from skcopula.app._report import report
from skcopula.app._terminal import printable, say
from skcopula.app._wording import keeping_flags
from skcopula.app._workers import workers_that_end_with_us
from skcopula.app.output import check_folder
from skcopula.core import collecting


@keeping_flags()
def run_command(args: Namespace) -> None:
    """Call `report` with the flags, save it if asked, and print it."""
    options = {k: v for k, v in vars(args).items() if k not in ("files", "json", "out")}
    if args.out:
        # Refuse a folder before the work, and not after it.
        check_folder(Path(os.path.expanduser(args.out)))
    needs_skew_kernels = not args.portfolio and args.models == ["default"]
    has_spare_core = effective_n_jobs(args.jobs or -1) > 1
    with (
        workers_that_end_with_us(),
        minding_compilation(needs_skew_kernels and has_spare_core),
        collecting() as warnings,
    ):
        found = report(
            args.files or None, **options, figures=bool(args.out), progress=True
        )
    output = as_json(found.to_dict()) if args.json else str(found)
    if args.out:
        page = found.save(args.out)
        if not args.json:
            output += f"\n\nThe report is {printable(str(page))}"
    # A terminal may lack some letters of an asset's name.
    encoding = sys.stdout.encoding or "utf-8"
    print(output.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    if not args.json:
        for warning in warnings:
            say(f"warning: {warning}")
