import ssl
import subprocess
import threading
from contextlib import closing
from urllib.parse import urlsplit

import pytest

from rockbox import _site
from rockbox._cli import _site as site_of
from rockbox._options import make_parser
from rockbox._site import Connection, NotDelivered, Site
from tests.rockbox.support import NOW, TOKEN, PlaySite, batch, command, packet, receipt, serving


@pytest.fixture
def connection(site, clock):
    with closing(Connection(site.site(), clock)) as opened:
        yield opened


def test_a_site_under_a_path_gets_the_token_in_a_header(site, clock):
    with closing(Connection(Site(urlsplit(f"{site.url}/care/"), TOKEN), clock)) as connection:
        connection.post(batch())
    [(path, headers, _, _)] = site.requests
    assert (path, headers["Authorization"]) == ("/care/api/v1/receiver/batches/", f"Bearer {TOKEN}")


def test_the_connection_is_kept_until_it_has_lain_idle(site, clock, connection):
    for seconds in 1, 1, 60:
        clock.advance(seconds)
        connection.post(batch())
    first, second, third = (request[2] for request in site.requests)
    assert first == second != third


def test_a_connection_that_the_site_has_closed_costs_no_batch(site, connection):
    site.hangs_up = True
    sent = [batch(), batch(), batch()]
    for each in sent:
        connection.post(each)
    assert site.ids() == [each.id for each in sent]


@pytest.mark.parametrize("step_s", [0, 86_400, -NOW])
def test_a_step_of_the_clock_misdates_nothing(site, clock, connection, step_s):
    waiting = batch(packet(clock.uptime))
    clock.advance(30)
    clock.wall += step_s
    connection.post(waiting)
    assert site.packets()[0]["heard_at"] == pytest.approx(site.time - 30, abs=0.01)


@pytest.mark.parametrize(
    "content",
    [
        b"<html>Log in to the guest network</html>",
        b"",
        b"\xff\xfe\x00",
        b"[]",
        b'{"accepted": true}',
        b"[" * 100_000,
        b" " * 1_100_000 + receipt(),
        receipt(float("nan")),
        receipt(10**400),
        receipt("now"),
        receipt(rejected=[1]),
    ],
    ids=range(11),
)
def test_only_the_sites_own_answer_counts(site, connection, content):
    site.answer = lambda body: (200, content, {})
    with pytest.raises(NotDelivered, match="not the site's"):
        connection.post(batch())
    site.recover()
    assert connection.post(batch()) == {}


@pytest.mark.parametrize(("status", "words"), [(401, "revoked"), (202, "202"), (500, "500")])
def test_no_other_status_counts(site, connection, status, words):
    site.answer = lambda body: (status, receipt(), {})
    with pytest.raises(NotDelivered, match=words):
        connection.post(batch())


@pytest.mark.parametrize("status", [302, 307, 308])
def test_the_token_does_not_follow_a_redirect(site, connection, status):
    site.answer = lambda body: (status, b"", {"Location": f"{site.url}/elsewhere"})
    with pytest.raises(NotDelivered, match="redirect"):
        connection.post(batch())
    assert len(site.requests) == 1


def test_a_site_that_never_answers_is_given_up(site, clock, monkeypatch):
    monkeypatch.setattr(_site, "_TIMEOUT_S", 0.05)
    released = threading.Event()
    site.answer = lambda body: released.wait(30) and None
    with pytest.raises(NotDelivered, match="timed out"):
        Connection(site.site(), clock).post(batch())
    released.set()


def test_a_certificate_is_verified_against_the_ca_file(tmp_path, clock):
    key, certificate = tmp_path / "key", tmp_path / "certificate"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server = PlaySite()
    server.socket = context.wrap_socket(server.socket, server_side=True)
    server.hangs_up = True

    def post_twice(host, *more):
        line = command(tmp_path, f"https://{host}:{server.server_port}", *more)
        with closing(Connection(site_of(make_parser().parse_args(line)), clock)) as connection:
            connection.post(batch())
            connection.post(batch())

    with serving(server):
        with pytest.raises(NotDelivered, match="CERTIFICATE_VERIFY_FAILED"):
            post_twice("127.0.0.1")
        with pytest.raises(NotDelivered, match="mismatch"):
            post_twice("localhost", "--ca-file", certificate)
        assert not server.requests
        post_twice("127.0.0.1", "--ca-file", certificate)
    assert len(server.ids()) == 2
