"""The real web server, with clients that stall, trickle or stop reading."""

import http.client
import json
import select
import shutil
import socket
import sqlite3
import ssl
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from itertools import count
from types import SimpleNamespace

import pytest

from testbed import stalled
from testbed.processes import Process, free_port, is_listening
from testbed.stalled import BATCHES, FORM, FORM_START, UPLOADS, connect, head
from tests.support import ROOT, needs, wait_for
from tests.support.site import MANAGE, environment

pytestmark = pytest.mark.stack

MAC, ENTRIES, EXPORT = "02:00:00:00:00:01", 5000, "/manage/audit/trail.csv"
FILL = """
import json, os
from django.core.management import call_command
call_command("migrate", verbosity=0)
from audit.models import Entry
from devices.tokens import issue_token
from residents import accounts
from residents.access import access_at
from tests.support.ward import Ward
ward = Ward("home")
log = ward.store(os.urandom(2_000_000))
entry = dict(facility=ward.facility, at=ward.period.start, kind="viewed", channel="api")
Entry.objects.bulk_create(Entry(**entry, route="x" * 100, group=log.pk) for _ in range(ENTRIES))
print(json.dumps({
    "receiver": issue_token(ward.add(Receiver, name="Box", room=ward.room)),
    "user": accounts.issue_token(access_at(ward.users["nurse"], ward.facility), "tests"),
    "cookie": ward.browser("administrator").cookies.output(attrs=[], header="").strip(),
    "log": f"/api/v1/logs/{log.pk}/file/",
}))
"""
# One process of `carecenter web`, with the limits that a test gives.
SERVE = """
import json, sys
from carecenter.stack import parts, starting
listener, _ = starting.listen("127.0.0.1", int(sys.argv[1]))
starting.load(migrate=False)
if limits := json.loads(sys.argv[2]):
    from carecenter.stack._web import connections
    assert limits.keys() <= vars(connections).keys()
    vars(connections).update(limits)
parts.run_web(listener, 1)
"""
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
_numbers = count(1)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slow-clients")
    variables = environment(folder / "home") | {"REDIS_URL": f"redis://127.0.0.1:{free_port()}"}
    fill = [*MANAGE, "shell", "-c", f"ENTRIES = {ENTRIES}{FILL}"]
    done = subprocess.run(fill, env=variables, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {"folder": folder, "variables": variables, **json.loads(done.stdout.splitlines()[-1])}


@contextmanager
def serving(home, variables=(), **limits):
    port = free_port()
    command = [sys.executable, "-c", SERVE, port, json.dumps(limits)]
    env = home["variables"] | dict(variables)
    with Process(command, home["folder"] / f"{port}.log", env=env, cwd=ROOT) as process:
        wait_for(lambda: len(process.family()) > 1 or not process.is_running, "the server")
        assert process.is_running, process.log.read_text()
        yield SimpleNamespace(**home, port=port, process=process, tls=None)
    log = process.log.read_text()
    assert not any(word in log for word in ("ERROR", "Traceback", "CRITICAL")), log


@pytest.fixture(scope="module")
def site(home):
    with serving(home) as running:
        yield running


@pytest.fixture(scope="module")
def impatient(home):
    with serving(home, TIMEOUT_S=1.5) as running:
        yield running


@pytest.fixture(scope="module")
def cramped(home):
    with serving(home, MOST_CONNECTIONS=60, MOST_BUFFERED_BYTES=12_000_000) as running:
        yield running


def answer_on(connection):
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        return response.status, response.read()


def ask(site, request):
    with connect(site.port, request, site.tls) as connection:
        return answer_on(connection)


def has_answer(connection):
    poll = select.poll()
    poll.register(connection, select.POLLIN)
    return bool(poll.poll(0))


def batch(padding=0):
    """A fall of a band that has had none, so that it makes an alert of its own."""
    number, now = next(_numbers), time.time()
    band = f"02:00:00:00:01:{number:02X}"
    packet = {"band": band, "heard_at": now, "rssi": -60, "fall": {"number": 1, "age_s": 0}}
    return json.dumps({"id": str(number), "sent_at": now, "packets": [packet]}).encode() + (
        b" " * padding
    )


def alerts(site):
    return json.loads(ask(site, head("/api/v1/alerts/", site.user))[1])["count"]


def assert_a_fall_is_stored(site, padding=0):
    before, body = alerts(site), batch(padding)
    assert ask(site, head(BATCHES, site.receiver, len(body)) + body)[0] == 200
    assert alerts(site) == before + 1


def upload(token):
    """Too large to be buffered, and unlike any other."""
    band = f'\r\n--b\r\nContent-Disposition: form-data; name="band"\r\n\r\n{MAC}\r\n--b--\r\n'
    body = FORM_START + b"%d" % next(_numbers) + bytes(3_000_000) + band.encode()
    return head(UPLOADS, token, len(body), FORM) + body


def downloads(site):
    export = head(EXPORT).replace(b"\r\n\r\n", f"\r\nCookie: {site.cookie}\r\n\r\n".encode())
    return [export, head(site.log, site.user)]


@pytest.mark.parametrize("kind", stalled.kinds())
def test_a_fall_is_stored_while_clients_stall(site, kind):
    request = stalled.kinds(site.receiver, site.user)[kind]
    with stalled.stalled(site.port, [request], 24) as held:
        assert_a_fall_is_stored(site)
        if kind.startswith(("silent", "half the", "half a small", "half a large", "half a chunk")):
            assert not any(map(has_answer, held))


def test_large_falls_and_pages_get_through_every_kind_at_once(site):
    requests = [*stalled.kinds(site.receiver, site.user).values(), *downloads(site)]
    with stalled.stalled(site.port, requests, 200):
        assert_a_fall_is_stored(site)
        assert_a_fall_is_stored(site, padding=9_000_000)
        status, script = ask(site, head(stalled.LARGE_FILE))
        assert (status, len(script) > 1_000_000) == (200, True)


def test_pages_are_answered_while_posts_wait_for_the_database(site):
    before, bodies = alerts(site), [batch() for _ in range(16)]
    posts = [head(BATCHES, site.receiver, len(body)) + body for body in bodies]
    with closing(sqlite3.connect(site.folder / "home" / "carecenter.sqlite3")) as database:
        database.execute("BEGIN IMMEDIATE")
        with stalled.stalled(site.port, posts, len(posts)) as waiting:
            time.sleep(0.5)
            assert alerts(site) == before
            assert not any(map(has_answer, waiting))
            database.rollback()
            assert {answer_on(each)[0] for each in waiting} == {200}
    assert alerts(site) == before + len(posts)


def test_a_request_that_goes_on_after_a_stall_is_taken_and_so_are_the_next(site):
    before, bodies = alerts(site), [batch() for _ in range(3)]
    plain = head(BATCHES, site.receiver, len(bodies[0]), {"Expect": "100-continue"}) + bodies[0]
    chunked = head(BATCHES, site.receiver, None, {"Transfer-Encoding": "chunked"})
    chunked += b"%x\r\n%s\r\n0\r\n\r\n" % (len(bodies[1]), bodies[1])
    refused = head("/api/v1/rooms/", site.user, 5_000_000) + bytes(5_000_000)
    last = head(BATCHES, site.receiver, len(bodies[2])) + bodies[2]
    with connect(site.port) as connection:
        for request, status in [(plain, 200), (chunked, 200), (refused, 413), (last, 200)]:
            for part in (request[:20], request[20:-20], request[-20:]):
                alerts(site)
                connection.sendall(part)
            assert answer_on(connection)[0] == status
    assert alerts(site) == before + 3


def test_too_much_is_refused_and_a_stranger_before_the_body_is_sent(site):
    chunks = head(BATCHES, site.receiver, None, {"Transfer-Encoding": "chunked"})
    requests = [
        head(UPLOADS, "", 50 * 10**9, FORM),
        head(UPLOADS, "", 3_000_000, FORM),
        head(UPLOADS, site.user, 60 * 10**9, FORM),
        head(BATCHES, site.receiver, 12_000_000) + bytes(12_000_000),
        chunks + b"%x\r\n%s\r\n0\r\n\r\n" % (2_650_000, bytes(2_650_000)),
        chunks + b"not a size\r\n",
    ]
    assert [ask(site, each)[0] for each in requests] == [401, 401, 413, 413, 411, 400]


def test_a_body_that_breaks_off_is_not_taken_for_a_whole_one(site):
    before, body = alerts(site), batch()
    for request in (head(BATCHES, site.receiver, len(body) + 1) + body, upload(site.user)[:-5]):
        with connect(site.port, request) as connection:
            connection.shutdown(socket.SHUT_WR)
            assert answer_on(connection)[0] == 400
    assert alerts(site) == before


def test_a_stalled_request_gets_408_and_a_silent_connection_is_closed(impatient):
    kinds = stalled.kinds(impatient.receiver, impatient.user)
    names = ["silent", "half the headers", "half a small body", "half a large body, no token"]
    names += ["half a chunk", "no body after 100 Continue"]
    with stalled.stalled(impatient.port, [kinds[name] for name in names], len(names)) as held:
        silent, headers, *bodies = held
        assert answer_on(headers) == (408, b"The request arrived too slowly. Send it again.")
        for connection in bodies:
            status, body = answer_on(connection)
            assert (status, "too slowly" in json.loads(body)["detail"]) == (408, True)
        assert [each.recv(1) for each in (silent, headers, *bodies)] == [b""] * len(names)


@pytest.mark.parametrize("kind", ["half the headers", "half a large body", "half an upload"])
def test_a_trickle_gets_408(impatient, kind):
    with connect(impatient.port, stalled.kinds(impatient.receiver, impatient.user)[kind]) as slow:
        wait_for(lambda: has_answer(slow) or not slow.send(b"x"), "an answer", 30)
        assert answer_on(slow)[0] == 408


def test_stalled_uploads_give_their_places_back_and_a_slow_one_outlasts_the_timeout(impatient):
    half = stalled.kinds(user_token=impatient.user)["half an upload"]
    with stalled.stalled(impatient.port, [half], 5) as held:
        assert sorted(answer_on(each)[0] for each in held) == [408, 408, 408, 408, 429]
        request = upload(impatient.user)
        with connect(impatient.port) as slow:
            for start in range(0, 20_000, 1000):
                slow.sendall(request[start : start + 1000])
                time.sleep(0.1)
            slow.sendall(request[20_000:])
            assert answer_on(slow)[0] == 202


def test_a_stalled_upload_from_the_page_gets_408(impatient):
    cookies = {"Cookie": f"{impatient.cookie}; csrftoken={'a' * 32}"}
    request = head("/logs/upload/", "", 10**9, FORM | cookies) + FORM_START
    assert ask(impatient, request) == (408, b"The request arrived too slowly. Send it again.")


def test_downloads_that_nobody_reads_give_their_places_back(impatient):
    export, log = downloads(impatient)
    with stalled.stalled(impatient.port, [export, log], 4) as held:
        wait_for(lambda: all(map(has_answer, held)), "the downloads to begin")
        wait_for(lambda: ask(impatient, log)[0] == 200, "a place")
        assert len(ask(impatient, log)[1]) == 2_000_000
        assert ask(impatient, export)[1].count(b"x" * 100) == ENTRIES
        with pytest.raises(http.client.IncompleteRead):
            answer_on(held[1])


def test_past_the_limit_on_connections_the_slowest_are_dropped(cramped):
    half = stalled.kinds(cramped.receiver)["half a small body"]
    with stalled.stalled(cramped.port, [half], 200) as held:
        assert_a_fall_is_stored(cramped)
        wait_for(lambda: sum(map(has_answer, held)) >= 140, "the oldest to be dropped")
        assert not has_answer(held[-1])
        assert {answer_on(each)[0] for each in held if has_answer(each)} == {503}
        worker = cramped.process.family()[1]
        assert (worker.num_fds() < 130, worker.num_threads() < 110) == (True, True)


def test_past_the_limit_on_memory_the_slowest_are_dropped(cramped):
    half = head(BATCHES, "", 9_000_000) + bytes(5_000_000)
    with stalled.stalled(cramped.port, [half], 6) as held:
        wait_for(lambda: sum(map(has_answer, held)) >= 4, "all but two to be dropped")
        assert answer_on(held[0])[0] == 503
        assert_a_fall_is_stored(cramped, padding=9_000_000)


def test_stalled_clients_do_not_keep_the_server_from_stopping_cleanly(home):
    with serving(home) as site:
        kinds = stalled.kinds(site.receiver, site.user)
        with stalled.stalled(site.port, [*kinds.values(), *downloads(site)], 40):
            assert_a_fall_is_stored(site)
            site.process.stop()
    assert site.process.popen.returncode == 0
    assert "SIGKILL" not in site.process.log.read_text()


@contextmanager
def behind_nginx(site):
    """deploy/nginx.conf, with only its ports and certificate changed."""
    folder, port = site.folder, free_port()
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    certify += " -subj /CN=localhost -keyout key.pem -out fullchain.pem"
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    ours = (ROOT / "deploy" / "nginx.conf").read_text().replace(":8000", f":{site.port}")
    ours = ours.replace("443", f"127.0.0.1:{port}").replace("/etc/ssl/carecenter", str(folder))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid;"
        f"events {{ worker_connections 1000; }} http {{ access_log off; {paths}\n{ours} }}"
    )
    with Process([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"], folder / "nginx.log") as run:
        wait_for(lambda: is_listening(port) or not run.is_running, "nginx")
        assert run.is_running, run.log.read_text()
        tls = ssl.create_default_context(cafile=folder / "fullchain.pem")
        yield SimpleNamespace(**vars(site) | {"port": port, "tls": tls})


def test_nginx_keeps_stalled_posts_from_the_site_and_passes_uploads_on(home):
    needs(NGINX and shutil.which("openssl"), "nginx and openssl")
    with serving(home, {"CARECENTER_HTTPS": "1"}) as site, behind_nginx(site) as proxy:
        kinds = stalled.kinds(site.receiver, site.user)
        posts = [kinds["half a small body"], kinds["half a large body"], kinds["half a chunk"]]
        with stalled.stalled(proxy.port, posts, 60, proxy.tls):
            assert_a_fall_is_stored(proxy, padding=9_000_000)
            assert len(site.process.family()[1].net_connections()) < 10
        assert ask(proxy, upload(site.user))[0] == 202
        assert ask(proxy, head(UPLOADS, "", 50 * 10**9, FORM) + FORM_START)[0] == 401
        assert ask(proxy, head("/logs/upload/", "", 50 * 10**9, FORM) + FORM_START)[0] == 302
        with stalled.stalled(proxy.port, [*kinds.values(), *downloads(site)], 200, proxy.tls):
            assert_a_fall_is_stored(proxy)
