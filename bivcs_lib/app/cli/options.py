"""The options of ``bivcs fit`` and ``bivcs report``, and their checks."""

import argparse
import math
from pathlib import Path
from typing import Any, NoReturn, get_args

from ...data.rules import OPTIONS
from ..settings import Categories
from .output import check_csv_target, check_targets

IMAGES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp")
BAD_USAGE = 2


class _Once(argparse.Action):
    """Stores a value, where argparse would let a second one replace it in silence."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        given = vars(options).setdefault("_given", {})
        if self.dest in given and self.dest in ("columns", "codes", "unbounded", "adjust"):
            value = given[self.dest] = f"{given[self.dest]},{value}"
        if given.setdefault(self.dest, value) != value:
            parser.error(f"{flag} is given twice, with different values")
        setattr(options, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"bivcs: {message}; see {self.prog} --help\n")


def parser() -> argparse.ArgumentParser:
    """Return the parser of both commands, which share all options but their own output."""
    top = _Parser(prog="bivcs", description="Estimation from bivariate censored data.")
    commands = top.add_subparsers(required=True, dest="command")
    about = (
        "Fit the MLE to a CSV file or an .xlsx workbook with the columns t,u,delta1,delta2 or "
        "L1,R1,L2,R2, or for a single event t,delta or L,R. A column count is optional."
    )
    fit = commands.add_parser("fit", help=about, description=about)
    fit.add_argument(
        "--output", type=Path, metavar="CSV", help="write the rectangles and their masses"
    )
    fit.set_defaults(by=None, window=None, categories="auto")

    about = "Write the analysis of such a file as one web page that needs nothing else."
    report = commands.add_parser("report", help=about, description=about)
    report.add_argument(
        "-o", "--output", type=Path, default="report.html", metavar="HTML", help="or report.html"
    )
    report.add_argument(
        "--by",
        action="append",
        metavar="COLUMN",
        help="compare its groups, on the page, in --table and in --plot; repeat it "
        "to cross several columns",
    )
    report.add_argument(
        "--window",
        metavar="START,STOP",
        help="add the mean times within it, and use it for the lead",
    )
    report.add_argument(
        "--categories",
        choices=get_args(Categories),
        default="auto",
        help="the event that is no time, but something like a cause; none if both are times",
    )
    for command in fit, report:
        command.add_argument("file", type=Path, metavar="FILE")
        _add_reading_options(command)
        _add_naming_options(command)
        _add_fitting_options(command)
    return top


def _add_naming_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("your own words").add_argument
    add("--names", metavar="X,Y", help="of the events, such as measles,mumps")
    add("--time-name", metavar="NAME", help="of the time axis, such as age")
    add("--time-unit", metavar="UNIT", help="such as years; it is a label, and converts nothing")
    add("--times", metavar="T,T,...", help="at which tables give the shares, such as 5,10,15")


def _add_fitting_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("fitting and writing").add_argument
    add(
        "--coarsen",
        type=lambda text: None if text == "none" else _widths(text),
        default=argparse.SUPPRESS,
        metavar="WIDTH",
        help="widen exact times to the cells of a grid: auto, a width, a pair such as 1,0.5, or "
        "none; by default this is done where the MLE would be inconsistent",
    )
    add(
        "--smooth",
        type=_widths,
        metavar="BANDWIDTH",
        help="for a smooth curve: auto, a bandwidth, or a pair",
    )
    add(
        "--scale",
        choices=["linear", "log"],
        help="of time, for --smooth; by default auto chooses, and a bandwidth is linear",
    )
    add(
        "--adjust", metavar="A,B,...", help="columns for adjusted hazard ratios, the main one first"
    )
    add("--table", type=Path, metavar="CSV", help="write the margins with 95%% intervals")
    add("--plot", type=Path, metavar="IMAGE", help="draw the fit, with 95%% likelihood bands")
    add(
        "--resamples",
        type=int,
        metavar="N",
        help="plot a bootstrap band for the smoothed distribution; 0 draws no band at all",
    )
    add("--jobs", type=int, metavar="N", help="processes for the intervals; -1 for all cores")


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    for name, (_, help, choices) in OPTIONS.items():
        add(f"--{name.replace('_', '-')}", help=help, choices=list(filter(None, choices)) or None)


def _widths(text: str) -> list[float | str]:
    """Read the value of --coarsen or --smooth."""
    parts = text.split(",") if "," in text else [text, text]
    try:
        return [part if part == "auto" else float(part) for part in parts]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not auto, a number or a pair") from None


def check(options: argparse.Namespace) -> None:
    """Refuse by its flag what the library would refuse by the name of its argument."""
    targets = {"--output": options.output, "--table": options.table, "--plot": options.plot}
    check_targets(options.file, {flag: path for flag, path in targets.items() if path})
    if options.plot and options.plot.suffix.lower() not in IMAGES:
        raise ValueError(f"the name for --plot must end in one of {', '.join(IMAGES)}")
    is_report = options.command == "report"
    for path in filter(None, [options.table, None if is_report else options.output]):
        check_csv_target(path)
    if is_report and options.output.suffix.lower() not in (".html", ".htm"):
        raise ValueError("the name of the report must end in .html")
    if options.plot and options.resamples and options.resamples < 2:
        raise ValueError(f"--resamples must be 0, or 2 or more, not {options.resamples}")
    if options.jobs == 0 and (options.plot or options.table or is_report):
        raise ValueError("--jobs must be a number of processes, or -1 for all cores, not 0")
    widths = vars(options).get("coarsen") or ["auto", "auto"]
    if len(widths) != 2 or not all(each == "auto" or 0 < each < math.inf for each in widths):
        raise ValueError("--coarsen must be auto, none, a positive width or a pair of them")
    widths = options.smooth or ["auto", "auto"]
    is_pair = len(widths) == 2 and all(each != "auto" and 0 < each < math.inf for each in widths)
    if not (is_pair or widths == ["auto", "auto"]):
        raise ValueError("--smooth must be auto, a positive bandwidth or a pair of bandwidths")
    if options.by and options.plot and options.resamples:
        raise ValueError("with --by the plot has likelihood bands, and takes no --resamples")
    if options.times and not (options.table or is_report):
        raise ValueError("--times needs --table")
    if options.scale and not (options.smooth or is_report):
        raise ValueError("--scale needs --smooth")
