"""The command ``bivcs fit FILE``: its options, the fit, and one line for whatever goes wrong."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ._export import check_targets, margins_csv, masses_csv, write_all
from ._text import Summary, certificate
from ._warnings import InconsistencyWarning
from .data.files import read_csv
from .estimators.mle import mle_without_warning, slow_fit_notice
from .estimators.result import MLEResult
from .inference.margins import margin_table, quantile_interval
from .reading.headers import parse_columns

IMAGES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp")
SUCCESS, FAILURE, BAD_USAGE, INTERRUPTED = 0, 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"bivcs: {message}; see bivcs fit --help\n")


def _parser() -> _Parser:
    parser = _Parser(prog="bivcs", description="Estimation from bivariate censored data.")
    about = (
        "Fit the MLE to a CSV file with the columns t,u,delta1,delta2 or L1,R1,L2,R2 (and count)."
    )
    commands = parser.add_subparsers(required=True)
    fit = commands.add_parser("fit", help=about, description=about)
    add = fit.add_argument
    add("file", type=Path, metavar="FILE")
    add(
        "--closed", default="right", help="right for (L, R], both for [L, R], or a pair: right,both"
    )
    add("--columns", default="", help="the file's own names, such as t=age,u=age,delta1=measles")
    add("--missing", default="error", choices=("error", "drop"), help="for incomplete rows")
    add(
        "--decimal",
        choices=(".", ","),
        metavar="MARK",
        help=". or , if the file leaves it in doubt",
    )
    add("--encoding", help="such as cp1250, if the names of the columns need it")
    add(
        "--coarsen",
        type=_widths,
        metavar="WIDTH",
        help="widen exact times to the cells of a grid: auto, a width, or a pair such as 1,0.5",
    )
    add("--output", type=Path, metavar="CSV", help="write the rectangles and their masses")
    add("--table", type=Path, metavar="CSV", help="write the margins with 95%% intervals")
    add("--plot", type=Path, metavar="IMAGE", help="draw the fit, with 95%% likelihood bands")
    add(
        "--resamples",
        type=int,
        metavar="N",
        help="add the SMLE and its bootstrap band to the plot; 0 draws no band at all",
    )
    add("--jobs", type=int, metavar="N", help="processes for the intervals; -1 for all cores")
    return parser


def _widths(text: str) -> list[float | str]:
    """Read the value of --coarsen."""
    parts = text.split(",") if "," in text else [text, text]
    try:
        return [part if part == "auto" else float(part) for part in parts]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not auto, a number or a pair") from None


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every console has an ∞.
    try:
        with warnings.catch_warnings(action="ignore", category=InconsistencyWarning):
            print(_run(options).text(), flush=True)  # The summary has that caution.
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


def _one_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    else:
        message = str(error) or type(error).__name__
    return " ".join(message.split())


def _run(options: argparse.Namespace) -> Summary:
    """Fit, write the files that were asked for, and return what is to be printed."""
    targets = {"--output": options.output, "--table": options.table, "--plot": options.plot}
    check_targets(options.file, {flag: path for flag, path in targets.items() if path})
    if options.plot and options.plot.suffix.lower() not in IMAGES:
        raise ValueError(f"the name for --plot must end in one of {', '.join(IMAGES)}")
    fit = _certified_fit(options)

    n_jobs, progress = options.jobs, sys.stderr.isatty()
    contents = {}
    if options.output:
        contents[options.output] = masses_csv(fit)
    if options.plot:
        contents[options.plot] = _image(fit, options, progress)
    if options.table:
        contents[options.table] = margins_csv(margin_table(fit, n_jobs=n_jobs, progress=progress))
    medians = []
    # These cost several fits, so only those who have asked for intervals wait for them.
    if options.table or (options.plot and options.resamples != 0):
        for axis in 0, 1:
            medians.append(quantile_interval(fit, 0.5, axis=axis, n_jobs=n_jobs, progress=progress))
    write_all(contents)
    return fit._summary(most=None, median_intervals=medians)


def _certified_fit(options: argparse.Namespace) -> MLEResult:
    data = read_csv(
        options.file,
        columns=parse_columns(options.columns),
        closed=options.closed.split(",") if "," in options.closed else options.closed,
        missing=options.missing,
        decimal=options.decimal,
        encoding=options.encoding,
    )
    if options.coarsen:
        data = data.coarsen(options.coarsen)
    if notice := slow_fit_notice(data):
        print(f"bivcs: {notice}", file=sys.stderr, flush=True)
    fit = mle_without_warning(data)
    if not fit.converged:
        gap = certificate(fit.fenchel_gap, fit.converged, fit.n_iterations)
        raise ValueError(f"the MLE did not converge: the Fenchel gap is {gap}")
    return fit


def _image(fit: MLEResult, options: argparse.Namespace, progress: bool) -> bytes:
    import matplotlib  # It takes long to load, so only a plot waits for it.

    matplotlib.use("agg")
    from .display import plot_overview

    figure = plot_overview(
        fit, n_resamples=options.resamples, rng=0, n_jobs=options.jobs, progress=progress
    )
    image = io.BytesIO()
    figure.savefig(image, format=options.plot.suffix[1:].lower(), dpi=150)
    return image.getvalue()
