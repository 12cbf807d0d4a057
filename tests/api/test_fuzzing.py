"""Schemathesis against a server on loopback. CONTRIBUTING.md has the command for the long run."""

import os
import random
from collections import Counter

import pytest
import schemathesis
from django.db import transaction
from rest_framework.views import APIView
from schemathesis.engine import events, from_schema

from tests.api.home import Home, operations, published_schema
from tests.support.ward import Ward

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 0))
SEED = int(os.environ.get("FUZZ_SEED", 1))
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


def steer(home, chance):
    """Most cases get a real record, and half of them borrow from a request that succeeds."""

    def before_call(context, case, kwargs):
        operation = case.operation.definition.raw
        case.headers.update(home.authorization(operation))
        if chance.random() < 0.9:
            case.path_parameters = {name: home.id_for(case.path) for name in case.path_parameters}
        if chance.random() < 0.5:
            case.query = mixed(home.query(operation), case.query)
            if isinstance(case.body, dict):
                case.body = mixed(home.body(operation), case.body)

    def mixed(sound, fuzzed):
        return sound | {name: value for name, value in fuzzed.items() if chance.random() < 0.3}

    return before_call


def fuzz(url, examples):
    config = schemathesis.Config.from_dict(
        {"seed": SEED, "suppress-health-check": ["all"], "cache": {"enabled": False}}
    )
    schema = schemathesis.openapi.from_dict(published_schema(), config=config)
    schema.config.update(base_url=url, continue_on_failure=True, request_timeout=120)
    schema.config.checks.update(included_check_names=CHECKS)
    schema.config.phases.update(phases=["fuzzing"])
    schema.config.generation.update(
        max_examples=examples, no_shrink=True, database="none", with_security_parameters=False
    )
    statuses, faults = Counter(), {}
    for event in from_schema(schema).execute():
        if isinstance(event, events.FatalError):
            raise event.exception
        if isinstance(event, events.NonFatalError):
            faults[event.label] = repr(event.value)
        if isinstance(event, events.ScenarioFinished):
            for key, exchange in event.recorder.interactions.items():
                if exchange.response:
                    label = event.recorder.cases[key].value.operation.label
                    statuses[label, exchange.response.status_code] += 1
                for check in event.recorder.checks.get(key, []):
                    if found := check.failure_info:
                        faults[label, check.name] = f"{found.failure}\n{found.code_sample}"[-1500:]
    totals = Counter()
    for (_, status), count in statuses.items():
        totals[status] += count
    print(f"\nSchemathesis: {totals.total()} requests, {dict(sorted(totals.items()))}")
    return statuses, faults


@pytest.fixture
def home(transactional_db, live_server, sealed, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "*")
    sealed.add(("127.0.0.1", live_server.thread.port))
    home = Home(Ward("home"))
    hook = schemathesis.hook(steer(home, random.Random(SEED)))
    yield home
    schemathesis.hooks.unregister(hook)


@pytest.fixture
def url(live_server):
    return f"http://127.0.0.1:{live_server.thread.port}"


@pytest.mark.one_database
def test_no_request_gets_a_server_error_or_an_answer_outside_the_schema(
    home, url, crashes, monkeypatch
):
    dispatch = APIView.dispatch

    def and_undo(*arguments, **route):
        """Or the first request would close the alert, and revoke the token, for all the rest."""
        with transaction.atomic():
            response = dispatch(*arguments, **route)
            transaction.set_rollback(True)
        return response

    with monkeypatch.context() as patch:
        patch.setattr(APIView, "dispatch", and_undo)
        statuses, faults = fuzz(url, EXAMPLES or 2)
    if EXAMPLES:  # again, each request meeting what earlier ones have left
        faults |= fuzz(url, EXAMPLES // 2)[1]
    assert not crashes + list(faults), "\n\n".join([*{*crashes}, *map(str, faults.items())])
    assert {label for label, _ in statuses} == {f"{m} {path}" for m, path, _ in operations()}
    assert not any(status == 401 for _, status in statuses)
