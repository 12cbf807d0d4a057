import asyncio
import os
import socket
import subprocess
import sys
import threading

import pytest

from rockbox import _program, _recording
from rockbox._cli import main
from rockbox._live import Live
from rockbox._program import Program
from rockbox.advertisement import Advertisement
from rockbox.reading import Event, Reading
from rockbox.rockband import encode
from tests.rockbox.support import BAND, TOKEN, command, running, soon, write_recording
from tests.support import ROOT


@pytest.fixture
def refusal(site, tmp_path, capsys):
    def refuse(*more, **settings):
        umask = os.umask(0o022)
        with pytest.raises(SystemExit, match="2"):
            main(command(tmp_path, site.url, *more, **settings))
        os.umask(umask)
        assert not site.requests
        return capsys.readouterr().err

    return refuse


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--url", "127.0.0.1", "beginning with https://"),
        ("--url", "http://127.0.0.1/a b", "ASCII"),
        ("--url", "http://127.0.0.1:99999", "out of range"),
        ("--url", "http://127..1", "empty or too long"),
        ("--url", f"http://me:{TOKEN}@127.0.0.1", "no user"),
        ("--token-file", TOKEN, "No such file"),
        ("--token", TOKEN, "not among those above"),
        ("--beacon", "kitchen", "not an address"),
        ("--spool-mb", "0", "whole number"),
        ("--ca-file", "any.pem", "needs a --url that begins with https"),
        ("--replay", "absent.txt", "not a file"),
        ("--record", ".", "File exists"),
    ],
)
def test_a_bad_option_is_refused_by_its_cause_and_no_secret_is_shown(refusal, option, value, words):
    said = refusal(option, value)
    assert words in said
    assert TOKEN not in said


@pytest.mark.parametrize("token", ["", "two words", "a\0b", "é", "x" * 600])
def test_a_file_that_holds_no_token_is_refused(refusal, token):
    assert "must hold the token" in refusal(token=token)


def test_there_is_no_default_site(capsys):
    with pytest.raises(SystemExit, match="2"):
        main([])
    assert "required: --url, --token-file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"0 {BAND} -60", "never go back"),
        (f"nan {BAND} -60", "never go back"),
        (f"inf {BAND} -60", "never go back"),
        ("2 kitchen -60", "not an address"),
        (f"2 {BAND} 127", "RSSI"),
        (f"2 {BAND}", "expected"),
        (f"2 {BAND} -60 \0", "expected"),
        (f"2 {BAND} -60 05ff", "middle of a field"),
    ],
)
def test_a_bad_recording_is_refused_by_its_line_before_any_is_sent(refusal, tmp_path, line, words):
    (tmp_path / "heard").write_text(f"# simulated\n1 {BAND} -60 020106\n{line}\n")
    said = refusal("--replay", tmp_path / "heard")
    assert "line 3" in said
    assert words in said


def test_the_program_imports_only_the_standard_library():
    subprocess.run([sys.executable, "-S", "-c", "import rockbox._cli"], cwd=ROOT, check=True)


def test_bands_and_listed_beacons_are_sent_and_recorded_but_no_phone_is(site, tmp_path):
    phone = Advertisement("5A:00:00:00:00:02", -50, {0x004C: b"\x10\x05abcde"})
    wanted = [encode(BAND, -61, Reading(80)), Advertisement("02:00:00:00:00:03", -70)]
    heard = write_recording(tmp_path / "in", [(0, each) for each in [phone, *wanted]])
    more = ["--replay", heard, "--record", tmp_path / "out", "--beacon", "02-00-00-00-00-03"]
    with running(command(tmp_path, site.url, *more)) as process:
        assert process.wait(60) == 0
    assert [each["band"] for each in site.packets()] == [each.address for each in wanted]
    assert [each for _, each in _recording.read(tmp_path / "out")] == wanted
    assert (tmp_path / "out").stat().st_mode & 0o077 == 0


def test_with_no_radio_it_posts_tells_systemd_keeps_its_spool_and_stops_cleanly(site, tmp_path):
    line, name = command(tmp_path, site.url), f"rockbox-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")
        systemd.settimeout(60)
        with running(line, env=os.environ | {"NOTIFY_SOCKET": f"@{name}"}) as process:
            assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
            assert any("Cannot scan" in said for said in process.stderr)
            soon(lambda: site.taken)
            with running(line) as second:
                assert "another rockbox" in second.stderr.read()
            process.terminate()
            assert process.wait(60) == 0
    assert site.packets() == []


def test_a_fall_is_on_disk_and_sent_while_the_other_connections_hang(site, tmp_path):
    released, seen = threading.Event(), []

    def answer(body):
        if any("fall" in each for each in body["packets"]):
            journal = (tmp_path / "urgent.sqlite3-wal").read_bytes()
            seen.append((body["id"].encode() in journal, list(site.taken)))
            released.set()
        released.wait(30)

    async def source(hear):
        await asyncio.to_thread(soon, lambda: site.requests)
        hear(encode(BAND, -60, Reading(fall=Event(1, 0))))

    site.answer = answer
    assert asyncio.run(Program(site.site(), tmp_path, 10**9).run(source)) == 0
    assert seen == [(True, [])]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_the_program_ends_if_one_of_its_threads_does(site, tmp_path, monkeypatch):
    monkeypatch.setattr(Live, "step", lambda self: 1 / 0)
    monkeypatch.setattr(_program, "_WATCH_S", 0.01)
    program = Program(site.site(), tmp_path, 10**9)
    assert asyncio.run(program.run(lambda hear: asyncio.sleep(30))) == 1
