"""A fit's label is text for people. Nothing that is computed or coloured depends on it."""

import io
from dataclasses import replace

import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_array_equal
from samples import load

import bivcs_lib as bivcs
from bivcs_lib import display as show


@pytest.fixture(scope="module")
def fits():
    data = load("reference/cs_100.csv")
    return {
        "MLE": bivcs.mle(data),
        "sieved MLE": bivcs.sieved_mle(data, bivcs.random_sieve(100, rng=0)),
    }


def bootstrap(fit):
    return bivcs.bootstrap(bivcs.smle(fit), 0.5, 0.5, n_resamples=5, rng=0, progress=False)


@pytest.mark.parametrize("label", ["men", "sieved MLE"])
def test_a_full_fit_stays_full(fits, label):
    fit = replace(fits["MLE"], label=label)
    assert_array_equal(
        bootstrap(fit).confidence_interval, bootstrap(fits["MLE"]).confidence_interval
    )
    assert repr(fit) == repr(fits["MLE"]).replace("MLE", label, 1)


@pytest.mark.parametrize("label", ["men", "MLE"])
def test_a_sieved_fit_stays_sieved(fits, label):
    fit = replace(fits["sieved MLE"], label=label)
    assert repr(fit) == repr(fits["sieved MLE"]).replace("sieved MLE", label, 1)
    for refuse in bootstrap, bivcs.margin_table:
        with pytest.raises(ValueError, match="sieved"):
            refuse(fit)
    assert "on a sieve" in show.plot_overview(fit).legends[0].get_title().get_text()


@pytest.mark.parametrize("kind", ["MLE", "sieved MLE"])
@pytest.mark.parametrize(
    "plot",
    [show.plot_masses, show.plot_fenchel, show.plot_margin, show.plot_levels, show.plot_surface],
)
def test_every_plot_keeps_its_colours(fits, kind, plot):
    def colours(fit):
        ax = plot(fit)
        found = [line.get_color() for line in ax.lines]
        for each in ax.collections:
            found += [*each.get_facecolor()[:20], *each.get_edgecolor()[:20]]
        return [to_hex(colour) for colour in found]

    assert colours(replace(fits[kind], label="SMLE")) == colours(fits[kind]) != []


def test_a_label_is_shown_as_text(fits):
    ax = show.plot_masses(replace(fits["MLE"], label="$men^^$"))
    assert [text.get_text() for text in ax.legend().get_texts()] == [r"\$men^^\$"]
    ax.figure.savefig(io.BytesIO())  # As a formula, it would not parse.
