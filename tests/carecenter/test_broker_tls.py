"""rediss://, against a real Redis on loopback whose certificate is for 127.0.0.1 alone."""

import shutil
import subprocess
import sys

import pytest
from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from carecenter.broker import impatient_client
from carecenter.settings._work import with_tls_checks
from testbed.processes import Process, free_port, is_listening
from tests.support import ROOT, needs, wait_for
from tests.support.site import environment


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    needs(shutil.which("redis-server") and shutil.which("openssl"), "redis-server and openssl")
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    sign = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 "
        "-subj /CN=broker -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out ca.pem"
    )
    subprocess.run(sign.split(), cwd=folder, check=True, capture_output=True)
    serve = (
        f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no "
        "--tls-cert-file ca.pem --tls-key-file key.pem"
    )
    with Process(serve.split(), folder / "log", cwd=folder):
        wait_for(lambda: is_listening(port), "Redis")
        yield {"port": port, "ca": f"ssl_ca_certs={folder}/ca.pem"}


def celery_ping(url):
    with Celery(broker=url, set_as_current=False).connection_for_write() as connection:
        return connection.ensure_connection(max_retries=0).default_channel.client.ping()


@pytest.mark.parametrize(
    ("host", "query", "refusal"),
    [
        ("127.0.0.1", "", "self.signed"),
        ("127.0.0.1", "{ca}", None),
        ("localhost", "{ca}", "Hostname mismatch"),
        ("localhost", "{ca}&ssl_check_hostname=false", None),
        ("localhost", "{ca}&ssl_check_hostname=0", "Hostname mismatch"),
        ("localhost", "ssl_cert_reqs=none", None),
        ("localhost", "ssl_cert_reqs=CERT_NONE", None),
        ("127.0.0.1", "ssl_cert_reqs=CERT_REQUIRED", "self.signed"),
        ("127.0.0.1", "ssl_cert_reqs=CERT_REQUIRED&{ca}", None),
    ],
)
def test_celery_and_the_direct_client_check_alike(broker, settings, host, query, refusal):
    url = with_tls_checks(f"rediss://{host}:{broker['port']}/0?{query.format(**broker)}")
    settings.CELERY_BROKER_URL = url
    with impatient_client() as client:
        for ping in (lambda: celery_ping(url), client.ping):
            if refusal:
                with pytest.raises((OperationalError, RedisError), match=refusal):
                    ping()
            else:
                assert ping() is True


def test_the_site_queues_nothing_on_a_broker_that_it_cannot_verify(broker, tmp_path):
    env = environment(tmp_path) | {"REDIS_URL": f"rediss://127.0.0.1:{broker['port']}/0"}
    send = "from carecenter.celery import app; app.connection_for_write().connect()"
    done = subprocess.run([sys.executable, "-c", send], env=env, cwd=ROOT, capture_output=True)
    assert b"CERTIFICATE_VERIFY_FAILED" in done.stderr


def test_a_misspelt_option_stops_the_start_and_other_addresses_are_untouched():
    with pytest.raises(SystemExit, match="ssl_cert_reqs must be required, optional or none"):
        with_tls_checks("rediss://127.0.0.1/0?ssl_cert_reqs=require")
    assert with_tls_checks("redis://:a%40b@127.0.0.1/0") == "redis://:a%40b@127.0.0.1/0"
