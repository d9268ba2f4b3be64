"""Signs that a table has another layout, or other codes, than those by which it was read."""

from collections.abc import Iterator

import numpy as np

from ..._support.remark import Remark, caution, note
from ..._support.rows import refuse
from .cells import explain_code
from .doubts import CODE, as_unbounded
from .others import Reading
from .roles import FOUR_COUNTS, RESULTS, SHORT, listed, role_of, seems, spelled

# Results have at most so many codes.
MOST_CODES = 4


def refuse_codes(reading: Reading) -> None:
    """Refuse a number that cannot be meant as one, and name the option that says what it means."""
    used, counts, rules = reading.used, reading.counts.values > 0, reading.rules
    for k, (first, second) in enumerate(reading.events, start=1):
        if used.keys() & RESULTS and (is_other := counts & ~np.isin(second.values, (0, 1))).any():
            advice = explain_code(f"{second.values[is_other][0]:g}", rules)
            advice += ", and check what 1 means"
            if "delta1" in used and seems("positives", used["delta1"]):
                total = "if it counts positives, add a column with the role total"
                advice = f"{total}. Or else {advice}"
            advice = _advice_on_totals(reading) or advice
            if "status1" in used and {1, 2} >= set(second.values[reading.in_use]):
                cure = rules.adding("codes", {used[f"status{k}"]: {1: 0, 2: 1}})
                advice = f"if 2 is an event, as in R, set {cure}"
            refuse(is_other, "{0.name} is {0.value}, not 0 or 1", second, advice=advice)
        if "L1" in used and (is_reversed := counts & (first.values > second.values)).any():
            ends = first.values[is_reversed][0], second.values[is_reversed][0]
            codes = [end for end in ends if CODE.fullmatch(f"{end:.12g}")]  # (3, −1] or (999, 5].
            advice = as_unbounded(codes[-1], rules) if codes and rules.origin is None else ""
            cause = "{0.name} = {0.value} is greater than {1.name} = {1.value}"
            refuse(is_reversed, cause, first, second, advice=advice)


def on_layout(reading: Reading) -> Iterator[Remark]:
    """List the columns that were not read, and point out those that may change the meaning."""
    used = reading.used
    if reading.unused:
        has_counts = {"count", "total", "n11", "subject"} & set(map(role_of, used))
        text = "" if has_counts else "Each row is one subject. "
        yield note("unused columns", f"{text}Not used: {listed(reading.unused)}.")
    if advice := _advice_on_totals(reading):
        yield caution("totals", f"{used['delta1']!r} is read as a yes or a no, but {advice}.")
    if "L1" in used and (codes := _censoring_codes(reading)):
        yield caution(
            "censoring codes",
            f"censoring codes, as {listed(codes)} may hold, are not read, and equal ends are an "
            "exact time. For a right-censored time (0 in R), leave the right end blank, or use the "
            "roles time and status. For a left-censored one (2 in R), make it the right end and "
            "leave the left end blank.",
        )
    as_followed = {"t": "time1", "delta1": "status1", "u": "time2", "delta2": "status2"}
    roles = {new: used[old] for old, new in as_followed.items() if old in used}
    is_so = "delta1" in used and seems("time", used["t"]) and seems("status", used["delta1"])
    if is_so and not reading.given("subject"):
        roles = roles if len(roles) > 2 else {SHORT[k]: name for k, name in roles.items()}
        yield caution(
            "time and status",
            f"a 1 in {used['delta1']!r} is read as an event at some time up to {used['t']!r}. "
            "If it came at that very time, as in R's Surv, the estimate is wrong; set "
            f"{reading.cure(roles, without=['t', 'u', 'delta'])}.",
        )


def _advice_on_totals(reading: Reading) -> str:
    """Say what to set if the first result seems to be a number of positives, or return ""."""
    used, (times, positives) = reading.used, reading.event()
    if "delta1" not in used:
        return ""
    is_counted = seems("positives", used["delta1"]) or len(np.unique(positives)) > MOST_CODES

    def is_like_total(other: str) -> bool:  # Beside a yes or a no, an n is rather a count.
        return seems("total", other) and (is_counted or spelled(other) != "n")

    candidates = {each: reading.numbers(each) for each in filter(is_like_total, reading.others)}
    # With counts, a time has a row for each result. With totals it has one in all.
    has_one_row = len(np.unique(times)) == len(times) or (is_counted and (positives > 1).any())
    if "count" in used and has_one_row and (is_counted or is_like_total(used["count"])):
        candidates[used["count"]] = reading.counts.values[reading.in_use]
    for total, values in candidates.items():
        are_totals = (values == values.round()) & (values >= positives) & (positives >= 0)
        is_numbering = len(values) > 2 and (np.diff(values) == 1).all()
        if are_totals.all() and (values > 1).any() and not is_numbering:
            cure = reading.cure({"total": total}, without=["count"])
            if "delta2" in used:
                cure = reading.cure({"total": total, "u": None}, without=["count", "delta2"])
                cure += f" for the first event, or give four counts ({', '.join(FOUR_COUNTS)})"
            return f"if it counts the positives among {total!r}, set {cure}"
    return ""


def _censoring_codes(reading: Reading) -> list[str]:
    """Find the columns that may say how an interval is censored."""
    ends = [reading.event(axis) for axis in range(len(reading.events))]

    def is_harmless(name: str) -> bool:
        """It may number a subject's rows from 1, or say again which right ends are unbounded."""
        codes = reading.numbers(name)
        if 0 not in codes:
            return "ind" in spelled(name)
        return any((codes == np.isfinite(right)).all() for _, right in ends)

    # A "smoking status" is no censoring code. But beside equal ends, any status may be one.
    kind = "any code" if any((left == right).any() for left, right in ends) else "code"
    return [name for name in reading.called(kind) if not is_harmless(name)]
