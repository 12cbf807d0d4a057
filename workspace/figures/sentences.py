"""A comparison in one plain sentence, which speaks of association and never of cause."""

from datetime import date

from django.utils.dates import MONTHS_3
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from motion.comparison import LEAST_DAYS, Comparison, Verdict
from ui.templatetags.wording import duration


def short_date(day: date) -> str:
    return f"{day.day}\u00a0{capfirst(str(MONTHS_3[day.month]))}\u00a0{day.year}"


def dose_step(drug: str, old: str, new: str, *, day: date) -> str:
    words = _("%(drug)s went from %(old)s to %(new)s on %(day)s")
    return words % {"drug": drug, "old": old, "new": new, "day": short_date(day)}


def comparison_sentence(result: Comparison, before: str, after: str) -> str:
    """`before` and `after` are phrases such as "on 25 mg a day"."""
    facts: dict[str, object] = {"before": before, "after": after}
    if result.verdict == Verdict.NOT_COMPARABLE:
        words = _("No verdict: the band was worn at other hours %(after)s than %(before)s.")
    elif result.interval is None or result.difference is None:
        facts |= {"old": result.days_before, "new": result.days_after, "least": LEAST_DAYS}
        words = _(
            "Too few days for a verdict: %(old)d %(before)s and %(new)d %(after)s,"
            " where each needs %(least)d."
        )
    else:
        low, high = result.interval
        facts |= {"change": points(result.difference), "low": points(low), "high": points(high)}
        facts |= {"old": result.before_percent, "new": result.after_percent}
        if result.verdict != Verdict.NO_CLEAR_CHANGE:
            words = _(
                "Activity was %(change)s %(after)s than %(before)s:"
                " %(new).1f%% against %(old).1f%%."
            )
        elif low > 0 or high < 0:
            words = _(
                "Activity was %(change)s %(after)s than %(before)s,"
                " but among this many comparisons that could be chance."
            )
        else:
            words = _(
                "No clear difference: activity %(after)s could be anything from %(low)s"
                " to %(high)s than %(before)s."
            )
    return words % facts


def cautions(result: Comparison, before: int, after: int, is_plain: bool) -> list[str]:
    """What a reader must know beside the verdict. `before` and `after` are periods' numbers."""
    found = []
    if result.stillness_differs:
        words = _(
            "The band lay still in active hours for %(old)s in period %(before)d and %(new)s in"
            " period %(after)d. That time is left out: if the band was worn, it may be sedation."
        )
        still_s = result.still_s_before, result.still_s_after
        old, new = (duration(round(each / 60) * 60, "hours") for each in still_s)
        found.append(words % {"old": old, "new": new, "before": before, "after": after})
    if result.short_spells_differ:
        found.append(_("One period has more hours with no movement: naps, or the band taken off."))
    if result.p_value is not None and not is_plain:
        words = _(
            "Only hours of the day worn in both periods are compared, less spells when the band"
            " lay still: %(new).1f%% against %(old).1f%%."
        )
        found.append(words % {"new": result.after_percent, "old": result.before_percent})
    return found


def points(difference: float) -> str:
    words = _("%.1f points lower") if difference < 0 else _("%.1f points higher")
    return words % abs(difference)
