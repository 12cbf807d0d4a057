"""Health, metrics, the answer during an outage, and what the logs leave out."""

import logging
import re
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.db import OperationalError, connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from alerts.models import Heartbeat
from analytics.tasks import analyse
from carecenter.logs import DiscreetFormatter
from devices.models import BandLog
from tests.escalation.support import raise_alert
from tests.support import ROOT
from tests.support.logs import counts_csv

TOKEN = "a simulated token"


def scrape(token=TOKEN):
    answer = Client().get("/metrics", headers={"Authorization": f"Bearer {token}"})
    if answer.status_code != 200:
        return answer.status_code
    samples = (s for each in text_string_to_metric_families(answer.text) for s in each.samples)
    return {(s.name.removeprefix("carecenter_"), *s.labels.values()): s.value for s in samples}


def away(*query):
    raise OperationalError("the server has gone")


@pytest.fixture
def backlog(ward, settings):
    settings.CARECENTER_METRICS_TOKEN, now = TOKEN, timezone.now()
    settings.CELERY_BROKER_URL = "redis://127.0.0.1:1"
    ward.store(counts_csv([1]))
    BandLog.objects.update(queued_at=now - timedelta(minutes=30))
    Heartbeat.objects.create(service="worker", seen_at=now - timedelta(minutes=60))
    Heartbeat.objects.create(service="monitor", seen_at=now + timedelta(minutes=1))
    raise_alert(ward)


def test_health_says_what_fails_and_how_old_the_work_and_heartbeats_are(backlog, client):
    answer = client.get("/healthz")
    health = answer.json()
    assert answer.status_code == 503
    assert [name for name, is_well in health["checks"].items() if is_well] == [
        "database",
        "database_writable",
        "falls_stored",
        "monitor",
    ]
    assert health["queue_age_s"]["logs"] == pytest.approx(1800, abs=60)
    assert health["heartbeat_age_s"]["worker"] == pytest.approx(3600, abs=60)
    assert (health["queue_age_s"]["messages"], health["heartbeat_age_s"]["urgent_worker"]) == (
        0,
        None,
    )


def test_the_metrics_need_their_own_token_and_have_all_that_the_rules_use(backlog, ward, settings):
    assert (
        scrape("")
        == scrape("wrong")
        == ward.api("administrator").get("/metrics").status_code
        == 401
    )
    found = scrape()
    assert found["queue_age_seconds", "logs"] == pytest.approx(1800, abs=60)
    assert found["heartbeat_age_seconds", "worker"] == pytest.approx(3600, abs=60)
    assert (found["up", "worker"], found["queue_length", "logs"], found["untaken_alerts",]) == (
        0,
        1,
        1,
    )
    rules = (ROOT / "deploy" / "prometheus-rules.yml").read_text()
    assert set(re.findall(r"carecenter_(\w+)", rules)) <= {name for name, *_ in found}
    settings.CARECENTER_METRICS_TOKEN = ""
    assert scrape("") == 404


def test_without_the_database_every_answer_says_so(backlog, ward):
    nurse, api = ward.browser("nurse"), ward.api("nurse")
    nurse.raise_request_exception = api.raise_request_exception = False
    with connection.execute_wrapper(away):
        page, data = nurse.get(reverse("queue")), api.get("/api/v1/alerts/")
        assert scrape()["up", "database"] == 0
        assert Client().get("/healthz").json()["checks"]["database"] is False
    assert (page.status_code, data.status_code, data["Retry-After"]) == (503, 503, "5")
    assert "Check on residents in person" in page.text
    assert "database" in data.json()["detail"]


def test_no_name_reaches_the_log_from_an_address_or_an_exception(ward, caplog, monkeypatch):
    caplog.handler.setFormatter(DiscreetFormatter())
    name = ward.resident.name
    error = ValueError(f"Bad row: {name}")
    error.__cause__ = FileNotFoundError(2, "No such file", f"{name}.csv")
    monkeypatch.setattr("alerts.triage.queue_of", Mock(side_effect=error))
    monkeypatch.setattr("analytics.reading.analyse_log", Mock(side_effect=error))
    nurse = ward.browser("nurse")
    nurse.raise_request_exception = False
    assert nurse.get(reverse("queue"), {"name": name}).status_code == 500
    Client(enforce_csrf_checks=True).post(reverse("reset-password", args=["a", name]))
    analyse.apply([str(ward.store(counts_csv([1])).pk)])
    logging.getLogger("gunicorn.error").error("Error handling request %s", f"/round/?name={name}")
    assert name not in caplog.text
    for kept in ("500 GET /alerts/", "403 POST", "analytics.analyse", "ValueError", "views.py:"):
        assert kept in caplog.text
