"""The command ``bivcs fit FILE``: its options, the fit, and one line for whatever goes wrong."""

import argparse
import io
import math
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ._export import check_targets, margins_csv, masses_csv, write_all
from ._text import certificate
from ._warnings import InconsistencyWarning
from .data.files import read_either
from .estimators.mle import mle_without_warning, slow_fit_notice
from .estimators.result import MLEResult
from .estimators.smle import smle
from .estimators.smooth_result import SMLEResult
from .inference.margins import margin_table, quantile_interval
from .reading.rules import CHOICES, rules_from_text
from .reading.wording import in_command

IMAGES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp")
SUCCESS, FAILURE, BAD_USAGE, INTERRUPTED = 0, 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"bivcs: {message}; see bivcs fit --help\n")


def _parser() -> _Parser:
    parser = _Parser(prog="bivcs", description="Estimation from bivariate censored data.")
    about = (
        "Fit the MLE to a CSV file or an .xlsx workbook with the columns t,u,delta1,delta2 or "
        "L1,R1,L2,R2, or for a single event t,delta or L,R. A column count is optional."
    )
    commands = parser.add_subparsers(required=True)
    fit = commands.add_parser("fit", help=about, description=about)
    fit.add_argument("file", type=Path, metavar="FILE")
    _add_reading_options(fit)
    add = fit.add_argument_group("fitting and writing").add_argument
    add(
        "--coarsen",
        type=_widths,
        metavar="WIDTH",
        help="widen exact times to the cells of a grid: auto, a width, or a pair such as 1,0.5",
    )
    add(
        "--smooth",
        type=_widths,
        metavar="BANDWIDTH",
        help="add a smooth curve to the plot and the table: auto, a bandwidth, or a pair",
    )
    add(
        "--scale",
        choices=["linear", "log"],
        help="of time, for --smooth; by default auto chooses, and a bandwidth is linear",
    )
    add("--output", type=Path, metavar="CSV", help="write the rectangles and their masses")
    add("--table", type=Path, metavar="CSV", help="write the margins with 95%% intervals")
    add("--plot", type=Path, metavar="IMAGE", help="draw the fit, with 95%% likelihood bands")
    add(
        "--resamples",
        type=int,
        metavar="N",
        help="add a smooth curve's bootstrap band to the plot; 0 draws no band at all",
    )
    add("--jobs", type=int, metavar="N", help="processes for the intervals; -1 for all cores")
    return parser


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument

    def add_choice(name: str, help: str, metavar: str | None = None) -> None:
        flag, choices = f"--{name.replace('_', '-')}", [each for each in CHOICES[name] if each]
        add(flag, default=CHOICES[name][0], choices=choices, help=help, metavar=metavar)

    add("--sheet", metavar="NAME", help="of a workbook, if several have the columns")
    add("--columns", default="", help="the file's own names, such as t=age,u=age,delta1=measles")
    add(
        "--closed", default="right", help="right for (L, R], both for [L, R], or a pair: right,both"
    )
    add_choice("missing", "keep uses a row's other result, and drop leaves the row out")
    add(
        "--codes",
        default="",
        help="what results mean, such as 2=0,equivocal= (empty for missing); age:-99= is for "
        "one column, and a backslash makes a comma or a colon plain",
    )
    add("--unbounded", default="", metavar="NUMBER", help="ends that stand for infinity, as 999")
    add("--origin", metavar="COLUMN", help="or a date, from which the dates in the file count")
    add_choice("unit", "for dates and durations: hours, days, weeks, months or years", "UNIT")
    add_choice("date_order", "if the file leaves it in doubt")
    add_choice("near_ties", "for times that differ only by rounding noise; merge by default")
    add_choice("decimal", ". or , if the file leaves it in doubt", "MARK")
    add("--encoding", help="such as cp1250, if the names of the columns need it")


def _widths(text: str) -> list[float | str]:
    """Read the value of --coarsen or --smooth."""
    parts = text.split(",") if "," in text else [text, text]
    try:
        return [part if part == "auto" else float(part) for part in parts]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not auto, a number or a pair") from None


def _check_options(options: argparse.Namespace) -> None:
    """Refuse by its flag what the library would refuse by the name of its argument."""
    targets = {"--output": options.output, "--table": options.table, "--plot": options.plot}
    check_targets(options.file, {flag: path for flag, path in targets.items() if path})
    if options.plot and options.plot.suffix.lower() not in IMAGES:
        raise ValueError(f"the name for --plot must end in one of {', '.join(IMAGES)}")
    if not re.fullmatch("(right|both)(,(right|both))?", options.closed):
        raise ValueError(f"--closed must be right, both or a pair of them, not {options.closed!r}")
    if options.plot and options.resamples and options.resamples < 2:
        raise ValueError(f"--resamples must be 0, or 2 or more, not {options.resamples}")
    if options.jobs == 0 and (options.plot or options.table):
        raise ValueError("--jobs must be a number of processes, or -1 for all cores, not 0")
    widths = options.coarsen or ["auto", "auto"]
    if len(widths) != 2 or not all(each == "auto" or 0 < each < math.inf for each in widths):
        raise ValueError("--coarsen must be auto, a positive width or a pair of them")
    widths = options.smooth or ["auto", "auto"]
    is_pair = len(widths) == 2 and all(each != "auto" and 0 < each < math.inf for each in widths)
    if not (is_pair or widths == ["auto", "auto"]):
        raise ValueError("--smooth must be auto, a positive bandwidth or a pair of bandwidths")
    if options.scale and not options.smooth:
        raise ValueError("--scale needs --smooth")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every console has an ∞.
    try:
        with warnings.catch_warnings(action="ignore", category=InconsistencyWarning):
            warnings.showwarning = _show_warning
            print(_run(options), flush=True)  # The summary has the caution that is ignored.
    except KeyboardInterrupt:
        print("bivcs: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has seen enough. Python would try to print the rest as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        print(f"bivcs: {_one_line(error)}", file=sys.stderr)
        return FAILURE
    return SUCCESS


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"bivcs: {message}", file=sys.stderr)


def _one_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    else:
        message = str(error) or type(error).__name__
    return " ".join(message.split())


def _run(options: argparse.Namespace) -> str:
    """Fit, write the files that were asked for, and return what is to be printed."""
    _check_options(options)
    fit = _certified_fit(options)
    smooth = _smoothed(fit, options) if options.smooth else None

    n_jobs, progress = options.jobs, sys.stderr.isatty()
    contents = {}
    if options.output:
        contents[options.output] = masses_csv(fit)
    if options.plot:
        contents[options.plot] = _image(fit, smooth, options, progress)
    if options.table:
        table = margin_table(fit, smooth=smooth, n_jobs=n_jobs, progress=progress)
        contents[options.table] = margins_csv(table)
    medians = []
    # These cost several fits, so only those who have asked for intervals wait for them.
    if options.table or (options.plot and options.resamples != 0):
        for axis in range(fit.data.n_events):
            medians.append(quantile_interval(fit, 0.5, axis=axis, n_jobs=n_jobs, progress=progress))
    write_all(contents)
    summary = fit._summary(most=None, median_intervals=medians).text()
    return summary if smooth is None else f"{summary}\n\n{smooth}"


def _smoothed(fit: MLEResult, options: argparse.Namespace) -> SMLEResult:
    if "auto" in options.smooth:
        return smle(fit, bandwidth="auto", spread=True, scale=options.scale or "auto")
    return smle(fit, bandwidth=options.smooth, spread=True, scale=options.scale or "linear")


def _certified_fit(options: argparse.Namespace) -> MLEResult:
    rules = rules_from_text(vars(options), in_command)
    closed = options.closed.split(",") if "," in options.closed else options.closed
    data = read_either(options.file, rules, closed, options.sheet, options.encoding)
    if options.coarsen:
        data = data.coarsen(options.coarsen)
    if notice := slow_fit_notice(data):
        print(f"bivcs: {notice}", file=sys.stderr, flush=True)
    fit = mle_without_warning(data)
    if not fit.converged:
        gap = certificate(fit.fenchel_gap, fit.converged, fit.n_iterations)
        raise ValueError(f"the MLE did not converge: the Fenchel gap is {gap}")
    return fit


def _image(
    fit: MLEResult, smooth: SMLEResult | None, options: argparse.Namespace, progress: bool
) -> bytes:
    import matplotlib  # It takes long to load, so only a plot waits for it.

    matplotlib.use("agg")
    from .display import plot_overview

    figure = plot_overview(
        fit,
        smooth=smooth,
        n_resamples=options.resamples,
        rng=0,
        n_jobs=options.jobs,
        progress=progress,
    )
    image = io.BytesIO()
    figure.savefig(image, format=options.plot.suffix[1:].lower(), dpi=150)
    return image.getvalue()
