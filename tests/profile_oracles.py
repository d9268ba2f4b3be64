"""Likelihood intervals by other routes. This file imports nothing from the library."""

import brute_force
import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq, isotonic_regression, linprog, minimize
from scipy.special import logit, xlogy
from scipy.stats import chi2

CRITICAL = chi2.ppf(0.95, 1)


def invert(statistic, estimate, critical=CRITICAL):
    """The values on each side of the estimate at which a statistic reaches the critical value."""
    ends = []
    for edge in 1e-12, 1 - 1e-12:
        within = statistic(edge) <= critical
        ends.append(
            round(edge) if within else brentq(lambda p: statistic(p) - critical, edge, estimate)
        )
    return ends


def coin_log_likelihood(heads, tosses, p):
    return np.sum(xlogy(heads, p) + xlogy(tosses - heads, 1 - p))


def binomial_statistic(heads, tosses, p):
    best = coin_log_likelihood(heads, tosses, heads / tosses)
    return 2 * (best - coin_log_likelihood(heads, tosses, p))


def binomial_interval(heads, tosses, critical=CRITICAL):
    return invert(lambda p: binomial_statistic(heads, tosses, p), heads / tosses, critical)


def by_the_rule(interval, level=0.95, edges=(0, 0)):
    """Apply chapter 11's rule, given a function from a critical value to an interval."""
    plain, further, ends = logit(interval(CRITICAL)), logit(interval(4 * CRITICAL)), []
    w = 4 * CRITICAL / (plain[1] - plain[0]) ** 2
    for side in 0, 1:
        v = CRITICAL / (further[side] - plain[side]) ** 2 if np.isfinite(further[side]) else 0
        freedom = max(2 * np.log(max((v + 2) / (w + 2), 1)), edges[side])
        ends.append(interval(chi2.ppf(level, 1 + freedom))[side])
    return ends


def default_for_a_coin(heads, tosses, **options):
    return by_the_rule(lambda c: binomial_interval(heads, tosses, c), **options)


def banerjee_wellner_statistic(times, delta, t, value):
    """Under F(t) = value, fit each side of t alone, and cut the fits off at that value.

    This is for a t that is no inspection time.
    """
    delta, split = delta[np.argsort(times)].astype(float), np.sum(times <= t)
    before, after = (isotonic_regression(side).x for side in np.split(delta, [split]))
    null = np.append(np.minimum(before, value), np.maximum(after, value))
    free = isotonic_regression(delta).x
    return 2 * (coin_log_likelihood(delta, 1, free) - coin_log_likelihood(delta, 1, null))


def cells(data, t, u, survival):
    """The distinct columns of H over the whole plane, and whether each lies in the quadrant."""
    with_corner = np.vstack((data.rectangles, [t, t, u, u]))
    xs, ys = brute_force.probes(with_corner, 0), brute_force.probes(with_corner, 1)
    member = brute_force.membership(data.rectangles, data.closed, xs, ys)
    inside = np.outer(xs > t, ys > u) if survival else np.outer(xs <= t, ys <= u)
    return _useful_columns(member, inside)


def order_cells(data):
    """The same for x < y. Each gap between two ends has two probes, so that both orders fit in."""
    ends = np.unique(np.append(data.rectangles[np.isfinite(data.rectangles)], 0))
    times = np.unique([ends - 0.4, ends - 0.2, ends, ends + 0.2, ends + 0.4])
    member = brute_force.membership(data.rectangles, data.closed, times, times)
    return _useful_columns(member, times[:, None] < times)


def mean_cells(data, g, extra=()):
    """Each distinct column of H twice, with the least and the greatest g(x, y) that it allows."""
    ends = np.unique(np.r_[data.rectangles[np.isfinite(data.rectangles)], extra, -99, 99])
    times = np.unique([ends - 1e-9, ends, ends + 1e-9])
    member = brute_force.membership(data.rectangles, data.closed, times, times)
    H, which = np.unique(member.reshape(len(member), -1), axis=1, return_inverse=True)
    values = np.broadcast_to(g(times[:, None], times), member.shape[1:]).ravel()
    extremes = [pick(values[which.ravel() == j]) for pick in (min, max) for j in range(H.shape[1])]
    return np.hstack((H, H)).astype(float), np.array(extremes)


def greatest_sum(samples, critical):
    """Maximise a sum of means, over distributions whose statistics add up to the critical value.

    Each sample is H, the values of g, the counts, and the greatest log-likelihood.
    """
    Hs, values, counts, tops = zip(*samples, strict=True)
    H, g, f = block_diag(*Hs), np.concatenate(values), np.concatenate(counts)
    totals = block_diag(*(np.ones(len(each)) for each in values))
    slack = {
        "type": "ineq",
        "fun": lambda p: f @ np.log(H @ p) - sum(tops) + critical / 2,
        "jac": lambda p: (f / (H @ p)) @ H,
    }
    whole = {"type": "eq", "fun": lambda p: totals @ p - 1, "jac": lambda _: totals}
    p, best = totals.T @ (1 / totals.sum(axis=1)), -np.inf
    for _ in range(10):  # It can stall far from the top, so it starts again from near there.
        found = minimize(
            lambda p: (-g @ p, -g),
            p,
            jac=True,
            method="SLSQP",
            bounds=[(1e-12, 1)] * len(g),
            constraints=[slack, whole],
            options={"ftol": 1e-11, "maxiter": 500},
        )
        is_allowed = slack["fun"](found.x) > -1e-7 and abs(whole["fun"](found.x)).max() < 1e-8
        if is_allowed and -found.fun < best + 1e-8:
            break
        p, best = 0.99 * found.x + 0.01 * p, -found.fun if is_allowed else best
    return best


def _useful_columns(member, inside):
    columns = np.unique(np.vstack((member.reshape(len(member), -1), inside.ravel())), axis=1)
    # A column that another on its side of the edge surpasses is of no use, and slows SLSQP.
    H, inside = columns[:-1], columns[-1]
    within = (H[:, :, None] <= H[:, None, :]).all(axis=0) & (inside[:, None] == inside)
    useful = within.sum(axis=1) == 1
    return H[:, useful].astype(float), inside[useful].astype(float)


def range_over_all_mles(H, inside, probabilities):
    """Every MLE has the same probabilities, so this is a linear programme."""
    rows, sums = np.vstack((H, np.ones(len(inside)))), np.append(probabilities, 1)
    return [sign * linprog(sign * inside, A_eq=rows, b_eq=sums).fun for sign in (1, -1)]


def greatest_log_likelihood(H, counts, inside, value):
    """Maximise with a general optimiser, over the distributions with this mass in the quadrant."""
    weights = counts / counts.sum()
    start = np.where(inside, value / inside.sum(), (1 - value) / (1 - inside).sum())
    sides = np.array([inside, 1 - inside])

    def loss(p):
        P = np.maximum(H @ p, 1e-300)
        return -weights @ np.log(P), -(weights / P) @ H

    fixed = {"type": "eq", "fun": lambda p: sides @ p - [value, 1 - value], "jac": lambda _: sides}
    options = {"ftol": 1e-14, "maxiter": 300}
    bounds = [(1e-12, 1)] * len(start)
    found = minimize(
        loss, start, jac=True, method="SLSQP", bounds=bounds, constraints=fixed, options=options
    )
    return -found.fun * counts.sum()
