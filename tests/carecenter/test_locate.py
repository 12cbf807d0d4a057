import subprocess
import sys

import pytest

from carecenter.cli import main
from tests.support import ROOT

HEADER = "time,band,receiver,rssi\n"
PLAIN = HEADER + "5.2,A,hall,-60\n5.9,A,bed,-80\n7.0,A,hall,-61\n"
ROWS = ["5,A,hall", "6,A,hall", "7,A,hall"]


@pytest.fixture
def locate(tmp_path, capsysbinary):
    def locate(content, *options, status=0):
        path = tmp_path / "sightings.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        assert main(["locate", str(path), *options]) == status
        out, err = capsysbinary.readouterr()
        locate.said, lines = err.decode(), out.decode("latin-1").splitlines()
        assert lines[:1] == ([] if status else ["time,band,receiver"])
        return lines[1:]

    return locate


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        "\ufeff" + PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.removeprefix(HEADER),
        "Ward 2\n\n" + PLAIN + "\n,,,\n" + PLAIN,
        'RSSI (dBm), Note, Gateway, Band ID, Time\n-61,x, "hall",A,7\n-60,,hall,A,5.2\n',
    ],
    ids=["plain", "semicolons", "utf-16", "no header", "title and repeats", "other columns"],
)
def test_files_as_people_save_them(locate, content):
    assert locate(content) == ROWS
    assert locate.said == ""


@pytest.mark.parametrize(
    ("times", "printed"),
    [
        (["1790000000.9", "1790000001"], ["1790000000", "1790000001"]),
        (["1790000000900", "1790000001000"], ["1790000000000", "1790000001000"]),
        (["-0.5", "0.5"], ["-1", "0"]),
        (["2026-03-02 23:59:59.9", "2026-03-03 00:00:00"], ["2026-03-02 23:59:59", None]),
        (["2026/03/02 10:00:00"], ["2026-03-02 10:00:00"]),
        (["2026-03-02T10:00:00.5Z"], ["2026-03-02T10:00:00Z"]),
        (["2026-03-02T10:00:00-0530"], [None]),
        (["2026-03-29T01:59:59+01:00", "2026-03-29T03:00:00+02:00"], [None, None]),
    ],
)
def test_times_come_out_in_the_form_that_they_went_in(locate, times, printed):
    rows = locate(HEADER + "".join(f"{time},A,hall,-60\n" for time in times))
    assert rows == [f"{out or time},A,hall" for time, out in zip(times, printed, strict=True)]


def test_plain_times_in_a_zone_skip_the_hour_that_the_clocks_skip(locate):
    times = ["2026-03-29T00:59:59", "2026-03-29T02:00:00"]
    content = HEADER + "".join(f"{time},A,hall,-60\n" for time in times)
    assert locate(content, "--timezone", "Europe/London") == [f"{t},A,hall" for t in times]


def test_each_band_runs_from_its_first_second_to_the_last_of_the_file(locate):
    rows = locate(HEADER + "30,B,bed,-70\n0,A,hall,-60\n")
    assert rows == [
        *(f"{second},A,{'hall' * (second < 20)}" for second in range(31)),
        "30,B,bed",
    ]


def test_names_come_out_as_they_went_in(locate):
    content = HEADER.encode() + b'1,007,NA,-60\n1,"a,""b",Caf\xe9,-60\n'
    assert locate(content) == ["1,007,NA", '1,"a,""b",Café']


def test_rows_with_no_reading_are_left_out_with_a_warning(locate):
    assert locate(PLAIN + "6,A,bed,127\n6,A,bed,0\n6,A,bed,\n8,A,b") == ROWS
    assert "no signal strength were left out: 2, the first on line 5" in locate.said
    assert "value missing were left out: 1, the first on line 7" in locate.said
    assert "The last line, 8, is cut off" in locate.said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN + "8,A,bed,loud\n", "Line 5: “loud” in the rssi column is not a number"),
        (PLAIN + "soon,A,bed,-60\n", "Line 5: “soon” in the time column is not a number"),
        (PLAIN + "1e300,A,bed,-60\n", "Line 5: “1e300” is not a time"),
        (PLAIN + "8,A,bed\n9,A,bed,-60\n", "Line 5: Expected 4 values but found 3"),
        (PLAIN + "8,5,A,bed,-60\n", "Line 5: Expected 4 values but found 5"),
        (PLAIN + '8,"A,bed,-60\n9,A,bed,-60\n', "Line 5: Expected 4 values but found 2"),
        (HEADER + "9999-01-01T00:00:00,A,bed,-60\n", "Line 2: “9999-01-01T00:00:00” is not a time"),
        (HEADER + "1,A,bed,60\n", "Line 2: No rssi is a signal strength"),
        ("time,x,y,z\n0,0,0,1\n", "Line 1: The columns “time,x,y,z” are not known"),
        ("time,band,band,receiver,rssi\n", "could each be band"),
        (HEADER, "There are no sightings"),
        ("", "The file is empty"),
    ],
)
def test_a_refusal_names_the_cause(locate, content, cause):
    locate(content, status=1)
    assert cause in locate.said


def test_a_gap_of_years_is_streamed_with_no_django():
    program = (
        "import sys; sys.modules['django'] = None\n"
        "from carecenter.cli import main; sys.exit(main(['locate', '-']))"
    )
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, text=True, **pipes) as process:
        process.stdin.write(HEADER + "1000000000,A,hall,-60\n4000000000,A,bed,-60\n")
        process.stdin.close()
        lines = [process.stdout.readline() for _ in range(22)]
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, "")
    assert lines[-2:] == ["1000000019,A,hall\n", "1000000020,A,\n"]
