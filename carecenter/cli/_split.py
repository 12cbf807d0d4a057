"""`carecenter analyze --split`: the dose page's comparison, for one log."""

from datetime import date, tzinfo
from typing import Any

from motion import Analysis
from motion.comparison import LEAST_DAYS, Comparison, Verdict, compare, days_of

_ASSOCIATION = "This is an association, and does not show a cause."


def comparison_of(
    analysis: Analysis, zone: tzinfo, split: date
) -> tuple[dict[str, Any], list[str]]:
    """The comparison as JSON, and the warnings that go with it."""
    if analysis.start is None:
        warning = "The log has no clock, so it has no days to compare. Use --start."
        return _as_json(Comparison(0, 0), split), [warning]
    days = days_of(analysis.timeline, zone)
    is_before = days.ordinals < split.toordinal()
    result = compare(days.take(is_before), days.take(~is_before))
    return _as_json(result, split), _cautions(result)


def comparison_in_words(result: dict[str, Any]) -> str:
    split, verdict = result["split"], result["verdict"]
    days = f"{result['days_before']} before and {result['days_after']} after"
    if verdict == Verdict.TOO_FEW_DAYS:
        return f"Too few days around {split} for a verdict: {days}; each side needs {LEAST_DAYS}."
    if verdict == Verdict.NOT_COMPARABLE:
        return f"No verdict: the band was worn at other hours from {split} than before."
    low, high = result["interval"]
    p_value = "p < 0.001" if result["p_value"] < 0.001 else f"p = {result['p_value']:.3f}"
    figures = (
        f"{result['after_percent']:.1f}% over {result['days_after']} days, against "
        f"{result['before_percent']:.1f}% over {result['days_before']} days before "
        f"({result['difference']:+.1f} points, 95% interval {low:+.1f} to {high:+.1f}, {p_value})."
    )
    if verdict == Verdict.NO_CLEAR_CHANGE:
        return f"No clear change in activity from {split}: {figures}"
    return f"Activity was {verdict} from {split}: {figures} {_ASSOCIATION}"


def _as_json(result: Comparison, split: date) -> dict[str, Any]:
    before, after = (
        None if percent is None else round(percent, 2)
        for percent in (result.before_percent, result.after_percent)
    )
    return {
        "split": str(split),
        "days_before": result.days_before,
        "days_after": result.days_after,
        "before_percent": before,
        "after_percent": after,
        # From the rounded figures, so that the three add up as printed.
        "difference": None if before is None or after is None else round(after - before, 2),
        "interval": result.interval and [round(limit, 2) for limit in result.interval],
        "p_value": result.p_value and float(f"{result.p_value:.4g}"),
        "verdict": result.verdict.value,
    }


def _cautions(result: Comparison) -> list[str]:
    cautions = []
    if result.hours_differ and result.difference is not None:
        cautions.append(
            "The hours of wear differ, so only those common to both sides are compared."
        )
    if result.still_s_before or result.still_s_after:
        cautions.append(
            f"The comparison leaves out {result.still_s_before / 3600:.1f} h before the split and "
            f"{result.still_s_after / 3600:.1f} h after it, when the band lay still in the usual "
            "active hours. If it was worn then, activity was lower than shown."
        )
    if result.short_spells_differ:
        cautions.append(
            "One side has more single hours without any movement. They count as rest, "
            "but the band may have been taken off."
        )
    return cautions
