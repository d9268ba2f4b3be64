"""What ``bivcs fit`` and ``bivcs report`` do."""

import argparse
import io
import sys
from pathlib import Path

from .._export import margins_csv, masses_csv, write_all
from .._text import certificate
from ..data.files import read_either
from ..data.groups import split
from ..data.observations import Observations, from_table, may_be_inconsistent
from ..estimators.mle import mle_without_warning, slow_fit_notice
from ..estimators.result import MLEResult
from ..estimators.smle import smle
from ..estimators.smooth_result import SMLEResult
from ..inference.margins import margin_table, quantile_interval
from ..reading.rules import rules_from_text
from ..reading.wording import in_command
from .options import check


def say(message: str) -> None:
    """Tell the user something that is no part of the result."""
    print(f"bivcs: {message}", file=sys.stderr, flush=True)


def run(options: argparse.Namespace) -> str:
    """Read the file, write the files that were asked for, and return what is to be printed."""
    check(options)
    rules = rules_from_text(vars(options), in_command)
    closed = options.closed.split(",") if "," in options.closed else options.closed
    table = read_either(options.file, rules, options.sheet, options.encoding)
    data, labels = from_table(table, closed), table.groups
    del table  # Its memory is needed for the fit.
    if options.coarsen or (options.command == "report" and may_be_inconsistent(data)):
        data = data.coarsen(options.coarsen or "auto")
    if notice := slow_fit_notice(data):
        say(notice)
    if options.command == "fit":
        return _fit(data, options)
    groups = None if labels is None else split(data, labels, options.by)
    return _report(data, groups, options)


def _fit(data: Observations, options: argparse.Namespace) -> str:
    fit = _certified_fit(data)
    smooth = _smoothed(fit, options)
    contents = {options.output: masses_csv(fit)} if options.output else {}
    contents |= _plot_and_table(fit, smooth, options)
    medians, n_jobs, progress = [], options.jobs, sys.stderr.isatty()
    # These cost several fits, so only those who have asked for intervals wait for them.
    if options.table or (options.plot and options.resamples != 0):
        for axis in range(fit.data.n_events):
            medians.append(quantile_interval(fit, 0.5, axis=axis, n_jobs=n_jobs, progress=progress))
    write_all(contents)
    summary = fit._summary(most=None, median_intervals=medians).text()
    return summary if smooth is None else f"{summary}\n\n{smooth}"


def _report(
    data: Observations, groups: dict[str, Observations] | None, options: argparse.Namespace
) -> str:
    from ..display import html_report  # Matplotlib takes long to load, so a plain fit does without.

    is_given = options.smooth and "auto" not in options.smooth
    page = html_report(
        groups or data,
        title=f"Report on {options.file.name}",
        bandwidth=options.smooth if is_given else "auto",
        scale=options.scale,
        n_jobs=options.jobs,
        progress=say,
    )
    contents = {options.output: page.encode(errors="replace")}
    if options.plot or options.table:
        fit = _certified_fit(data)
        contents |= _plot_and_table(fit, _smoothed(fit, options), options)
    write_all(contents)
    return f"{data}\nWrote {options.output}"


def _certified_fit(data: Observations) -> MLEResult:
    fit = mle_without_warning(data)
    if not fit.converged:
        gap = certificate(fit.fenchel_gap, fit.converged, fit.n_iterations)
        raise ValueError(f"the MLE did not converge: the Fenchel gap is {gap}")
    return fit


def _smoothed(fit: MLEResult, options: argparse.Namespace) -> SMLEResult | None:
    if not options.smooth:
        return None
    if "auto" in options.smooth:
        return smle(fit, bandwidth="auto", spread=True, scale=options.scale or "auto")
    return smle(fit, bandwidth=options.smooth, spread=True, scale=options.scale or "linear")


def _plot_and_table(
    fit: MLEResult, smooth: SMLEResult | None, options: argparse.Namespace
) -> dict[Path, bytes]:
    contents, progress = {}, sys.stderr.isatty()
    if options.plot:
        contents[options.plot] = _image(fit, smooth, options, progress)
    if options.table:
        table = margin_table(
            fit, smooth=smooth, cautions=options.cautions, n_jobs=options.jobs, progress=progress
        )
        contents[options.table] = margins_csv(table)
    return contents


def _image(
    fit: MLEResult, smooth: SMLEResult | None, options: argparse.Namespace, progress: bool
) -> bytes:
    import matplotlib  # It takes long to load, so only a plot waits for it.

    matplotlib.use("agg")
    from ..display import plot_overview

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
