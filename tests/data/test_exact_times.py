"""Data with exact and censored times: the caution, the warning of a slow fit, and the cure."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from calibration import observe
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from samples import rebuild, tied_data

import bivcs_lib as bivcs
from bivcs_lib.app import cli
from bivcs_lib.display import plot_overview
from bivcs_lib.solver import capacity

MODEL, INF = bivcs.simulation.correlated(0.8), np.inf


def sample(kind, n=400, rng=0):
    rng = np.random.default_rng(rng)
    hidden, ends = MODEL.draw(n, rng=rng), rng.uniform(0, 1.5, (n, 2))
    if kind == "rounded":
        hidden, ends = np.ceil(hidden * 20) / 20, np.floor(ends * 20) / 20
    elif kind == "exact":
        ends[:] = 2
    elif kind == "one end of follow-up":
        ends[:] = 0.6
    elif kind == "one censoring time each":
        ends[:, 1] = ends[:, 0]
    left, right = np.minimum(hidden, ends), np.where(hidden <= ends, hidden, INF)
    if kind == "one event":
        left[:, 1], right[:, 1] = -INF, INF
    elif kind == "exact and current status":
        left[:, 0] = right[:, 0] = hidden[:, 0]
        left[:, 1], right[:, 1] = MODEL.sample(n, rng=rng).rectangles[:, 2:].T
    return bivcs.Observations.from_intervals(left[:, 0], right[:, 0], left[:, 1], right[:, 1])


def swap(data):
    return rebuild(data, data.rectangles[:, [2, 3, 0, 1]])


@pytest.mark.parametrize("n", [100, 400])
@pytest.mark.parametrize("kind", ["pairs", "one censoring time each", "exact and current status"])
def test_the_default_is_the_cure_and_the_plain_fit_has_the_caution(kind, n):
    for data in sample(kind, n), swap(sample(kind, n)):
        plain, fit = bivcs.mle(data, coarsen=False), bivcs.mle(data)
        for text in repr(plain), plain._repr_html_(), repr(bivcs.smle(plain, bandwidth="paper")):
            assert "inconsistent" in text and "coarsen" in text
        assert plain.data is data
        assert_array_equal(fit.masses, bivcs.mle(data.coarsen()).masses)
        assert {"needs a grid", "coarsened"} <= {remark.kind for remark in fit.remarks}
        assert "Coarsened" in repr(fit) and "Caution" not in repr(fit) + repr(data)


def test_a_width_is_no_value_for_the_option():
    with pytest.raises(ValueError, match=r"data\.coarsen\(width\)"):
        bivcs.mle(sample("pairs"), coarsen=0.1)


@pytest.mark.parametrize("kind", ["exact", "one event", "rounded", "one end of follow-up"])
def test_harmless_data_are_fitted_as_they_are(kind):
    for n in 30, 100, 2000:
        for data in sample(kind, n), swap(sample(kind, n)):
            assert bivcs.mle(data).data is data


def test_so_are_the_books_data(cmv):
    visits = observe(MODEL, "five visits", 500, np.random.default_rng(0))
    assert all(bivcs.mle(data).data is data for data in (cmv, visits, MODEL.sample(500, rng=0)))


@pytest.mark.parametrize(
    "ask",
    [
        lambda fit: bivcs.likelihood_interval(fit, 0.5, 0.5),
        lambda fit: bivcs.likelihood_ratio(fit, 0.5, 0.5, 0.4),
        lambda fit: bivcs.quantile_interval(fit, 0.5),
        lambda fit: bivcs.margin_table(fit, [0.5]),
        lambda fit: bivcs.bootstrap(
            bivcs.smle(fit, bandwidth=0.3), 0.5, 0.5, n_resamples=2, progress=False
        ),
    ],
)
def test_every_interval_warns(ask):
    with pytest.warns(bivcs.InconsistencyWarning, match="coarsen"):
        ask(bivcs.mle(sample("pairs", 100), coarsen=False))


def test_the_figure_carries_the_caution():
    figure = plot_overview(bivcs.mle(sample("pairs", 100), coarsen=False), n_resamples=0)
    assert "inconsistent" in figure.get_suptitle()
    plt.close(figure)


def test_coarsening_by_hand():
    rows = [
        ((0.3, 0.3), (0.2, 0.3)),  # An exact time on a line belongs to the cell that ends there.
        ((0.31, 0.31), (0.3, 0.4)),
        ((0.0, 0.0), (-0.1, 0.0)),
        ((0.34, INF), (0.3, INF)),
        ((0.36, INF), (0.4, INF)),
        ((-INF, 0.68), (-INF, 0.7)),
        ((0.12, 0.59), (0.1, 0.6)),
        ((0.26, 0.29), (0.2, 0.3)),
    ]
    before, after = np.transpose(rows, (1, 2, 0))
    data = bivcs.Observations.from_intervals(*before, [1.23] * 8, [4.56] * 8, counts=[1, 2] * 4)
    coarse = data.coarsen(0.1)
    assert_array_equal(coarse.rectangles.T, [*after, *data.rectangles.T[2:]])
    assert_array_equal(coarse.counts, data.counts)
    assert coarse.notes == ("Coarsened X to multiples of 0.1; read it at those times.",)


@given(tied_data(), st.sampled_from([0.3, 1 / 3, 1, 2, 10]))
def test_an_exact_time_stays_inside_and_no_end_moves_more_than_a_cell(data, width):
    data = rebuild(data, np.vstack((data.rectangles, [1] * 4)), np.append(data.counts, 1))
    coarse = data.coarsen(width)
    before, after = data.rectangles.reshape(-1, 2), coarse.rectangles.reshape(-1, 2)
    assert coarse.closed == ("right", "right") and (after[:, 0] < after[:, 1]).all()
    exact, finite = before[:, 0] == before[:, 1], np.isfinite(before)
    assert ((after[:, 0] < before[:, 0]) & (before[:, 1] <= after[:, 1]))[exact].all()
    assert_array_equal(after[~finite], before[~finite])
    assert (abs(after[finite] - before[finite]) <= width * (1 + 1e-12)).all()


@pytest.mark.parametrize("units", [(12, 12), (365.25, 365.25), (1, 1 / 7)])
def test_the_automatic_grid_is_the_same_in_any_unit(units):
    data, factors = sample("pairs"), np.repeat(units, 2)
    converted = rebuild(data, data.rectangles * factors).coarsen()
    assert converted.rectangles == pytest.approx(data.coarsen().rectangles * factors, rel=1e-5)


def test_a_grid_that_is_too_fine_does_not_silence_the_caution():
    assert "too fine" in repr(sample("pairs").coarsen(1e-4))


@pytest.mark.parametrize("width", [0, -1, np.nan, INF, "0.1", None, (1, 2, 3), (1, "x"), 1e-300])
def test_bad_widths(width):
    with pytest.raises(ValueError, match="width"):
        sample("pairs").coarsen(width)


def test_data_without_exact_times_are_not_passed_through_in_silence():
    with pytest.raises(ValueError, match="nothing to coarsen"):
        MODEL.sample(50, rng=0).coarsen(0.1)


def test_with_the_cure_a_large_sample_finds_the_truth():
    """The standard error is 0.0015. Moving every end outwards would be off by 0.01."""
    fit = bivcs.mle(sample("pairs", 100_000).coarsen(0.1))
    assert fit.cdf(0.5, 0.5) == pytest.approx(MODEL.cdf(0.5, 0.5), abs=0.0045)


def test_a_slow_fit_is_announced_before_its_first_large_step(monkeypatch):
    monkeypatch.setattr(capacity, "SLOW", 100)
    with pytest.warns(bivcs.SlowFitWarning, match="coarsening"):
        bivcs.mle(sample("pairs", 400), coarsen=False)
    with warnings.catch_warnings(action="error"):  # Exact pairs take no step.
        bivcs.mle(sample("exact", 10_000))


def test_the_command(tmp_path, capsys, recwarn):
    def run(data, *options):
        file = tmp_path / "pairs.csv"
        np.savetxt(file, data.rectangles, delimiter=",", header="L1,R1,L2,R2", comments="")
        return cli.main(["fit", str(file), *options]), *capsys.readouterr()

    status, out, _ = run(sample("pairs", 100))
    assert status == 0 and "Coarsened X" in out and "Caution" not in out
    status, out, _ = run(
        sample("pairs", 100), "--coarsen", "none", "--table", str(tmp_path / "table.csv")
    )
    assert status == 0 and "--coarsen auto" in out and not recwarn
    status, out, _ = run(sample("pairs"), "--coarsen", "0.25,auto")
    assert status == 0 and "Caution" not in out
    assert "X to multiples of 0.25" in out and "Y to multiples of 0.07" in out


@pytest.mark.parametrize("closed", ["right", "both"])
def test_the_last_day_of_a_study_is_not_rounded(closed):
    hidden = np.random.default_rng(1).random(400)
    left, right = np.minimum(hidden, 0.56), np.where(hidden <= 0.56, hidden, np.inf)
    fit = bivcs.mle(bivcs.Observations.from_intervals(left, right, closed=closed).coarsen(0.1))
    assert fit.cdf(0.56, np.inf) == pytest.approx(np.mean(hidden <= 0.56))
    assert bivcs.likelihood_interval(fit, 0.6, np.inf).high == 1


def test_no_follow_up_is_rounded_beyond_the_longest():
    data = bivcs.Observations.from_intervals([0.52, 0.555, 0.56], [0.52, np.inf, np.inf])
    ends = data.coarsen(0.1).rectangles[:, :2]
    assert ends.tolist() == [[0.5, 0.56], [0.56, np.inf], [0.56, np.inf]]
