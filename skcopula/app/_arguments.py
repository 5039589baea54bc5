"""The command's arguments. They are read without NumPy, which is slow to import."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NoReturn

from skcopula import __version__
from skcopula.app._amounts import read_number, read_period, read_portfolio, read_stress
from skcopula.app._rules import CHOICES, NUMBERS, find_conflict

#: What `families.OWN_FAMILIES` lists. A test keeps the two in step.
FAMILIES = "asym-laplace, skew-variant, gaussian, skew-normal, student-t, skew-t"

_TABLE_FILE = re.compile(r"(?i)[/\\]|\.(csv|tsv|txt|dat|xlsx?|parquet|zip|gz|bz2|xz)$")
_HOLDINGS_COLUMNS = {
    "name": "assets' names",
    "value": "market values",
    "weight": "weights",
    "quantity": "share counts",
}

_DESCRIPTION = """\
When one asset crashes or soars, does the other follow? This filters each pair's
returns, ranks copulas by AIC, and says what each tail does, today and over the whole
period. With --portfolio it fits one model to all the assets, for their joint risk. With
no file it uses the S&P 500 and NASDAQ prices that the arch package ships."""


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"skcopula: {' '.join(message.split())} (see --help)\n")


def _number(name: str) -> Callable[[str], float | str]:
    """Return a reader of the numbers that this option takes."""
    kind, accepts, wanted = NUMBERS[name]

    def read(text: str) -> float | str:
        if name == "bandwidth" and text.lower() == "cv":
            return "cv"
        with suppress(ValueError):
            value = round(read_number(text), 12) if name == "level" else kind(text)
            if accepts(value):
                return value
        raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")

    return read


class _Several(argparse.Action):
    """Gathers the numbers of a flag: apart, with commas, or by repeating it."""

    def __call__(
        self, parser: object, namespace: object, values: Any, flag: str | None = None
    ) -> None:
        texts = [text for value in values for text in value.split(",")]
        try:
            numbers = list(map(_number(self.dest), texts))
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        setattr(namespace, self.dest, (getattr(namespace, self.dest) or []) + numbers)


def _explaining(read: Callable[[str], object]) -> Callable[[str], object]:
    """Keep the words of a reader's ValueError, which argparse would replace."""

    def explained(text: str) -> object:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return explained


def _add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say what to read."""
    add = parser.add_argument_group("data").add_argument
    add("--assets", nargs=2, metavar=("A", "B"), help="one pair (default: all pairs)")
    add("--start", metavar="DATE", help="the first date to use, such as 2020-01-31")
    add("--end", metavar="DATE", help="the last date to use")
    add(
        "--input",
        choices=CHOICES["input"],
        default="prices",
        help="what the files hold (default: prices); levels are yields or spreads, "
        "whose changes count; observations are any other numbers, such as claims "
        "or rainfall",
    )
    add("--date-column", metavar="NAME", help="its label, or its number from 1")
    add("--price-column", metavar="NAME", help="its label, or its number from 1")
    add("--symbol-column", metavar="NAME", help="its label, or its number from 1")
    add("--sheet", metavar="NAME", help="of a workbook: its name, or its number from 1")
    add(
        "--day-order", choices=CHOICES["day_order"], help="for dates such as 01/02/2024"
    )
    add(
        "--decimal",
        choices=CHOICES["decimal"],
        metavar="MARK",
        help="for numbers such as 1,234",
    )
    add("--encoding", metavar="NAME", help="the code page of the files, such as cp1250")


def _parser() -> argparse.ArgumentParser:
    """Return the parser of every flag."""
    parser = _Parser("skcopula", description=_DESCRIPTION, allow_abbrev=False)
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="CSV, TSV, xlsx, xls or Parquet files, which may be packed as zip, gz, "
        "bz2 or xz",
    )
    parser.add_argument(
        "--version", action="version", version=f"skcopula {__version__}"
    )

    _add_data_arguments(parser)

    add = parser.add_argument_group("analysis").add_argument
    add(
        "--models",
        nargs="+",
        default=["default"],
        metavar="NAME",
        help=f"among {FAMILIES} (together: default); classical families "
        "such as gumbel or tawn-180 (together: classic); or all",
    )
    add(
        "--censor",
        type=_number("censor"),
        metavar="LEVEL",
        help="fit to the tails beyond this level, such as 0.1",
    )
    add(
        "--scheme",
        type=int,
        choices=CHOICES["scheme"],
        help="of the censoring (default: 1)",
    )
    add(
        "--bandwidth",
        type=_number("bandwidth"),
        metavar="DAYS|cv",
        help="follow the dependence over time by a kernel; cv lets the data choose",
    )
    add(
        "--bootstrap",
        type=_number("bootstrap"),
        metavar="N",
        help="add bootstrap intervals and envelopes, from N replicates",
    )
    add(
        "--weights",
        nargs=2,
        type=_number("weights"),
        metavar=("WA", "WB"),
        help="the portfolio of the risk figures, negative if short (default: 0.5 0.5)",
    )
    add(
        "--level",
        nargs="+",
        action=_Several,
        help="of the risk figures, such as 0.975 or 97.5%% (default: 0.95 0.99)",
    )
    add(
        "--horizon",
        nargs="+",
        action=_Several,
        metavar="STEPS",
        help="of the risk figures, in rows of the data, such as 1 10 (default: 1)",
    )
    add(
        "--seed",
        type=_number("seed"),
        default=0,
        help="of the bootstrap and the risk figures (default: 0)",
    )
    add(
        "--jobs",
        type=_number("jobs"),
        metavar="N",
        help="cores to use (default: all)",
    )

    add = parser.add_argument_group("portfolio").add_argument
    add(
        "--portfolio",
        type=_explaining(read_portfolio),
        metavar="SPEC",
        help="one joint model, in place of the pairs: equal, a list such as "
        "BTC=0.5,ETH=0.3,LTC=-0.2, or a file of holdings, such as a broker's export",
    )
    for name, what in _HOLDINGS_COLUMNS.items():
        add(
            f"--{name}-column",
            metavar="NAME",
            help=f"of the {what} in that file: its label, or its number from 1",
        )
    add(
        "--skip-unpriced",
        action="store_true",
        default=None,
        help="go on without the holdings that have no prices",
    )
    add(
        "--stress",
        type=_explaining(read_stress),
        action="append",
        default=[],
        metavar="NAME=RETURN",
        help="add a scenario for the next step: BTC=-20%% is a fall of a fifth in the "
        "price, and BTC=-0.2,ETH=-0.3 is in the unit of the returns; repeat for more",
    )
    add(
        "--replay",
        type=_explaining(read_period),
        action="append",
        metavar="START:END",
        help="what today's holdings would have lost then, as in 2020-02-20:2020-03-23; "
        "repeat it for more (default: the three worst fortnights)",
    )

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON, and no text")
    add("--out", metavar="DIR", help="write report.html, results.json and CSV tables")
    return parser


def _third_asset(args: argparse.Namespace, argv: Sequence[str]) -> str | None:
    """Complain of a word after the two of --assets that seems to be no file."""
    after = argv[argv.index("--assets") + 3 :] if "--assets" in argv else []
    if not after or after[0] not in args.files:
        return None
    third = after[0]
    if _TABLE_FILE.search(third) or os.path.lexists(third):
        return None
    return (
        f"--assets takes two names, and {third!r} after them is not a file. Leave "
        "--assets out for all pairs, or hold several assets with --portfolio "
        f"{','.join(f'{name}=1' for name in (*args.assets, third))}"
    )


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the checked arguments."""
    parser = _parser()
    argv = list(sys.argv[1:] if argv is None else argv)
    args = parser.parse_intermixed_args(argv)
    args.models = [name for text in args.models for name in text.split(",") if name]
    conflict = _third_asset(args, argv) or find_conflict(vars(args), bool(args.files))
    if conflict:
        parser.error(conflict)
    if args.models != ["default"]:
        from skcopula.families import named_models

        try:
            named_models(args.models)
        except (ImportError, ValueError) as error:
            parser.error(str(error))
    return args
