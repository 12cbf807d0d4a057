"""What a stored site says of itself through the API. As a command, for the environment's site."""

import hashlib
import json
import os
import sys

import django

LISTS = ["rooms", "wearers", "bands", "receivers", "wear-periods", "logs", "remembered-answers"]
LISTS += ["alerts", "activity-days", "medication-orders", "administrations", "consents", "flags"]


def answers_of(secrets):
    from django.contrib.auth import authenticate
    from django.test import Client

    from escalation.models import Contact
    from signin.models import SecondStep

    client = Client(headers={"Authorization": f"Bearer {secrets['token']}", "Host": "localhost"})
    answers = {}

    def get(path):
        answer = client.get(f"/api/v1/{path}")
        assert answer.status_code in (200, 404), answer.text
        is_json = "json" in answer["Content-Type"]
        answers[path] = answer.json() if is_json else hashlib.sha256(answer.getvalue()).hexdigest()
        return answers[path]

    records = {name: get(f"{name}/")["results"] for name in LISTS}
    for path in ("facility/", "retention/", "audit-entries/?kind=changed"):
        get(path)
    for log in records["logs"]:
        get(f"logs/{log['id']}/file/")
        (log["result"] or {}).pop("expected_accuracy", None)  # of today's models, not stored
    for alert in records["alerts"]:
        get(f"alerts/{alert['id']}/evidence/")
        get(f"alerts/{alert['id']}/deliveries/")
    for wearer in records["wearers"]:
        get(f"wearers/{wearer['id']}/stays/?first=2026-03-02&last=2026-03-03")
        get(f"wearers/{wearer['id']}/timeline/?day=2026-03-03")
    answers["signs in"] = str(authenticate(username="all-home", password=secrets["password"]))
    answers["addresses"] = sorted(Contact.objects.values_list("secret_url", flat=True))
    answers["second steps"] = sorted(SecondStep.objects.values_list("secret", flat=True))
    return answers


def lacking(old, new, place=""):
    """Where `new` no longer says what `old` did. It may say more of each record."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from lacking(old[key], new.get(key, ...), f"{place} {key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from lacking(*pair, f"{place} {number}")
    elif old != new:
        yield f"{place}: was {old!r:.80}, is {new!r:.80}"


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "carecenter.settings"
    django.setup()
    from django.core.management import call_command

    call_command("migrate", verbosity=0)
    print(json.dumps(answers_of(json.loads(sys.argv[1]))))
