"""Doses, units and frequencies as prescribers write them."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _

from residents.importing.problems import Answers, BadCell, ask
from residents.importing.workbook import Number
from residents.names import folded

_UNITS = {
    "mg": "mg mgs milligram milligrams milligramme milligrammes",
    "mcg": "mcg mcgs μg ug microg microgram micrograms microgramme microgrammes",
    "g": "g gm gram grams gramme grammes",
    "ml": "ml mls millilitre millilitres milliliter milliliters",
    "units": "units unit u iu",
}
_TIMES = {
    1: "once od qd om on mane nocte hs qhs qam qpm nightly night bedtime morning evening one",
    2: "twice bd bid bds two",
    3: "thrice tds tid three",
    4: "qds qid four",
}
_AS_NEEDED = r"\b(?:prn|(?:as|when|if) (?:needed|required|necessary))\b"
_LIMIT = r"\b(?:up to|max(?:imum)?(?: of)?|at most)\b"
_A_DAY = r"\b(?:daily|(?:a|per|each|every) day|(?:in|per) 24 ?h(?:ours|rs)?)\b|/ ?d(?:ay)?\b"
_HOURS = r"(?:q|every) ?(\d\d?) ?(?:h|hr|hrs|hours?)|(\d\d?)[ -]?hourly"
_YES = {"yes", "y", "true", "1", "1.0", "x", "✓", "prn", "as needed", "as required"}
_NO = {"no", "n", "false", "0", "0.0", "regular"}


def unit_of(word: str) -> str | None:
    plain = _plain(word).rstrip(".")
    return next((unit for unit, names in _UNITS.items() if plain in names.split()), None)


def read_dose(cell: str, unit_cell: str, heading: str, answers: Answers) -> tuple[Decimal, str]:
    """The unit may follow the number, have its own column, or stand in the dose's heading."""
    found = re.fullmatch(
        r"([\d.,'\u2019 ]*\d(?:e[+-]?\d\d?)?) ?([^\W\d_]*\.?)", _plain(cell).lstrip("+")
    )
    if not found:
        raise BadCell(_("“%(cell)s” is not one dose, such as 25 or 12.5 mg.") % {"cell": cell})
    number = Decimal(cell) if isinstance(cell, Number) else _number(found[1], answers)
    remarks = [word.strip() for word in re.findall(r"[(\[](?:in )?(.*?)[)\]]", heading)]
    if any(re.search(r"/|day|daily|total|24|kg", remark, re.IGNORECASE) for remark in remarks):
        raise BadCell(_("“%(name)s” is not the amount given each time.") % {"name": heading})
    headed = [word for word in [*remarks, *re.split(r"[ _]", heading)] if unit_of(word)]
    return number.normalize(), _one_unit([word for word in (found[2], unit_cell, *headed) if word])


def read_frequency(cell: str, as_needed_cell: str, answers: Answers) -> tuple[int, bool]:
    """The times a day, and whether they are only the most allowed."""
    plain = re.sub(r"(?<=[a-z])\.", "", _plain(cell))
    plain, says_as_needed = re.subn(_AS_NEEDED, " ", plain)
    plain, has_limit = re.subn(_LIMIT, " ", plain)
    ticked = _yes_or_no(as_needed_cell)
    as_needed = bool(says_as_needed or ticked)
    if (says_as_needed and ticked is False) or (has_limit and not as_needed):
        problem = _("It is unclear whether “%(cell)s” is regular or as needed.")
        raise BadCell(problem % {"cell": cell})
    plain = " ".join(re.sub(r"[()]|, ", " ", plain).split()).strip(" ,-/;")
    if as_needed and not plain:
        question = _(
            "Some as-needed orders give no limit. How many doses are allowed in a day? To give "
            "each its own, write it in the file, such as PRN up to 3."
        )
        return int(ask(answers, "as_needed_limit", question, {n: n for n in "123456"})), True
    if (times := _times_a_day(plain)) is None:
        problem = _("“%(cell)s” is not a number of times every day, such as 2, BD or TDS PRN.")
        raise BadCell(problem % {"cell": cell} if cell else _("It is empty."))
    return times, as_needed


def _plain(cell: str) -> str:
    return folded(cell[:100])


def _number(text: str, answers: Answers) -> Decimal:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        return _either(text, answers)
    if re.fullmatch(r"(?:\d*[.,])?\d+(?:e[+-]?\d+)?", text):
        return Decimal(text.replace(",", "."))
    # A space counts only before 000, since "2 250" may be two tablets of 250.
    grouped = re.fullmatch(r"([1-9]\d{0,2})([,.'\u2019]| (?=000))(\d{3})(?:(?!\2)[.,](\d+))?", text)
    if grouped:
        return Decimal(f"{grouped[1]}{grouped[3]}.{grouped[4] or 0}")
    raise BadCell(_("“%(cell)s” is not a clear number. Write it as 1250 or 12.5.") % {"cell": text})


def _either(text: str, answers: Answers) -> Decimal:
    """1,000 and 1.000 are each one in some countries and a thousand in others."""
    small, large = Decimal(text.replace(",", ".")), Decimal(re.sub(r"\D", "", text))
    by_mark = {"point": small, "comma": large} if "." in text else {"point": large, "comma": small}
    labels = {
        "point": _("%(n)s: decimals follow a point"),
        "comma": _("%(n)s: decimals follow a comma"),
    }
    choices = {mark: labels[mark] % {"n": f"{n.normalize():f}"} for mark, n in by_mark.items()}
    question = _("How much is the dose %(cell)s? Others like it will be read the same way.")
    return by_mark[ask(answers, "decimal_mark", question % {"cell": text}, choices)]


def _one_unit(words: list[str]) -> str:
    units = {}
    for word in words:
        if (unit := unit_of(word)) is None:
            problem = _("“%(cell)s” is not one of mg, micrograms, g, ml and units.")
            raise BadCell(problem % {"cell": word})
        units[unit] = word
    if not units:
        raise BadCell(_("It has no unit. Write it as 25 mg, or fill in a Unit column."))
    if len(units) > 1:
        raise BadCell(_("It has two units: %(units)s.") % {"units": ", ".join(units.values())})
    return next(iter(units))


def _times_a_day(plain: str) -> int | None:
    if hourly := re.fullmatch(_HOURS, plain):
        hours = int(hourly[1] or hourly[2])
        return 24 // hours if hours and 24 % hours == 0 else None
    if re.fullmatch(r"[01](?:-[01]){2,3}", plain):  # morning, noon, evening and night
        return plain.count("1")
    rest, says_daily = re.subn(_A_DAY, " ", plain)
    rest = re.sub(r"\b(?:times?|doses?|at|in the|every(?= [a-z]))\b", " ", rest).strip()
    if counted := re.fullmatch(r"x? ?(\d{1,3})(?:[.,]0{1,2})? ?[x\u00d7]?", rest):
        return int(counted[1])
    if says_daily and not rest:
        return 1
    return next((times for times, words in _TIMES.items() if rest in words.split()), None)


def _yes_or_no(cell: str) -> bool | None:
    plain = _plain(cell)
    if plain in ("", "-"):
        return None
    if plain not in _YES | _NO:
        raise BadCell(_("As needed must be yes or no, not “%(cell)s”.") % {"cell": cell})
    return plain in _YES
