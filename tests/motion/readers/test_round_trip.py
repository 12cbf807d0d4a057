from datetime import UTC, datetime, timedelta, timezone

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.motion.readers.known import SMALL_CHUNK, assert_same, moments, read, wrist

XYZ = wrist(80)
INDIA = timezone(timedelta(hours=5.5))
ONE_G = {"g": (1, 3), "mg": (1000, 0), "m/s2": (9.80665, 4)}


def clock(moment, point, hours="%H"):
    return f"{moment:{hours}:%M:%S}{point}{moment.microsecond // 1000:03}"


# The cells of a time, by their columns' names. `p` is the decimal mark.
TIME_FORMS = {
    "ISO": lambda t, p: {"time": t.isoformat()},
    "offset": lambda t, p: {"time": t.astimezone(INDIA).isoformat(timespec="milliseconds")},
    "local": lambda t, p: {"timestamp": f"{t:%F} {clock(t, p)}"},
    "day first": lambda t, p: {"time": f"{t:%d/%m/%Y} {clock(t, p)}"},
    "American": lambda t, p: {"time": f"{t.month}/{t.day}/{t.year} {clock(t, p, '%I')} {t:%p}"},
    "month name": lambda t, p: {"time": f"{t:%d %b %Y} {clock(t, p)}"},
    "two columns": lambda t, p: {"date": f"{t:%d.%m.%Y}", "time": clock(t, p)},
    "Unix s": lambda t, p: {"time": f"{t.timestamp():.2f}".replace(".", p)},
    "Unix ms": lambda t, p: {"time": str(round(t.timestamp() * 1000))},
    "Unix ns": lambda t, p: {"time": str(round(t.timestamp() * 1000) * 10**6)},
}


def one_of(*choices):
    return st.sampled_from(choices)


@settings(max_examples=60)
@given(
    start=st.datetimes(datetime(2015, 1, 1), datetime(2025, 12, 1)),
    time_form=one_of(*TIME_FORMS),
    units=one_of(*ONE_G),
    delimiter=one_of(",", ";", "\t", "|", " ", ", "),
    point=one_of(".", ","),
    encoding=one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"),
    end=one_of("\n", "\r\n", "\r"),
    quotes_all=st.booleans(),
    order=st.permutations(range(6)),
    case=one_of(str.lower, str.upper, str.title),
    title=one_of([], ["Résumé of band 7"], ["Ward;3", "Exported,2026-03-18,by,A", ""]),
    chunk=one_of(None, SMALL_CHUNK),
)
def test_a_signal_comes_back_from_any_text_form(
    start, time_form, units, delimiter, point, encoding, end, quotes_all, order, case, title, chunk
):
    start = start.replace(day=max(start.day, 13), microsecond=0, tzinfo=UTC)
    times, (one_g, decimals) = moments(len(XYZ), start), ONE_G[units]

    def columns(time, xyz):
        values = (f"{value * one_g:.{decimals}f}".replace(".", point) for value in xyz)
        cells = TIME_FORMS[time_form](time, point) | dict(zip("xyz", values, strict=True))
        return cells | {"température": f"21{point}5"}

    def line(cells):
        cells = [cells[place] for place in order if place < len(cells)]
        return delimiter.join(f'"{c}"' if quotes_all or delimiter[0] in c else c for c in cells)

    rows = list(map(columns, times, XYZ))
    lines = [*title, line(list(map(case, rows[0]))), *(line(list(row.values())) for row in rows)]
    signal, log = read(end.join([*lines, ""]).encode(encoding), chunk=chunk)
    assert_same(signal, times, XYZ)
    assert (log.units, log.warnings) == (units, [])
