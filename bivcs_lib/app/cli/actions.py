"""What ``bivcs fit`` and ``bivcs report`` do."""

import argparse
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ... import margin_table
from ..._support.context import setting
from ..._support.progress import progress_to, tell
from ..._support.remark import wording
from ..analysis import Analysis, Sample, analyse, split
from ..reading.files import read_either
from ..settings import settings_from_text
from ..wording import groups_from_text, in_command, rules_from_text
from .options import check
from .output import margins_csv, masses_csv, write_all

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def run(options: argparse.Namespace) -> str:
    """Read the file, write the files that were asked for, and return what is to be printed."""
    check(options)
    # A report tells of its steps wherever its messages go, and a fit only on a terminal.
    is_shown = options.command == "report" or sys.stderr.isatty()
    with progress_to(is_shown), setting(wording, in_command):
        return _run(options)


def _run(options: argparse.Namespace) -> str:
    rules = rules_from_text(vars(options))
    groups = split(read_either(options.file, rules), groups_from_text(vars(options)))
    is_report = options.command == "report"
    settings = settings_from_text(
        vars(options),
        coarsen=vars(options).get("coarsen", "if needed"),
        bandwidth=options.smooth if options.smooth and "auto" not in options.smooth else "auto",
        scale=options.scale,
        n_jobs=options.jobs,
    )
    analysis = analyse(groups, settings)
    del groups
    return _report(analysis, options) if is_report else _fit(analysis, options)


def _fit(analysis: Analysis, options: argparse.Namespace) -> str:
    sample, fit, medians = analysis.whole, analysis.whole.fit, []
    contents = {options.output: masses_csv(fit)} if options.output else {}
    contents |= _plot_and_table(sample, options)
    # These cost several fits, so only those who have asked for intervals wait for them.
    if options.table or (options.plot and options.resamples != 0):
        medians = sample.medians()
    summary = str(fit.summary(most=None, medians=medians))
    if options.smooth:
        summary += f"\n\n{sample.smooth}"
    for axis in range(fit.data.n_events) if options.adjust else ():
        summary += f"\n\n{analysis.model(axis)}"
    write_all(contents)
    return summary


def _report(analysis: Analysis, options: argparse.Namespace) -> str:
    from ..report.assembly import report  # Matplotlib takes long to load.

    page, opening = report(
        analysis, f"Report on {options.file.name}", lambda line: tell(f"bivcs: {line}")
    )
    contents = {options.output: page.encode(errors="replace")}
    if options.by:
        contents |= _for_each_group(analysis, options)
    else:
        contents |= _plot_and_table(analysis.whole, options)
    write_all(contents)
    return "\n".join([str(analysis.whole.data), "", *opening, f"Wrote {options.output}"])


def _plot_and_table(sample: Sample, options: argparse.Namespace) -> dict[Path, bytes]:
    contents = {options.plot: _image(sample, options)} if options.plot else {}
    if options.table:
        contents[options.table] = margins_csv(_table(sample, options))
    return contents


def _for_each_group(analysis: Analysis, options: argparse.Namespace) -> dict[Path, bytes]:
    import pandas as pd

    from ..report.differences import groups_figure

    contents = {options.plot: _saved(groups_figure(analysis), options)} if options.plot else {}
    if options.table:
        tables = {
            title: _table(group, options)
            for title, group in (analysis.groups or {"": analysis.whole}).items()
        }
        table = pd.concat(tables, names=["group"]).reset_index("group")
        contents[options.table] = margins_csv(table)
    return contents


def _table(sample: Sample, options: argparse.Namespace) -> "pd.DataFrame":
    smooth = None
    if options.smooth and not sample.too_small:
        smooth = sample.smooth
    return margin_table(
        sample.fit,
        sample.settings.table_times,
        smooth=smooth,
        cautions=True,
        n_jobs=options.jobs,
    )


def _image(sample: Sample, options: argparse.Namespace) -> bytes:
    import matplotlib  # It takes long to load, so only a plot waits for it.

    matplotlib.use("agg")
    from ...display import plot_overview

    figure = plot_overview(
        sample.fit,
        smooth=sample.smooth if options.smooth else None,
        n_resamples=options.resamples,
        rng=0,
        n_jobs=options.jobs,
    )
    return _saved(figure, options)


def _saved(figure: "Figure", options: argparse.Namespace) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=options.plot.suffix[1:].lower(), dpi=150)
    return image.getvalue()
