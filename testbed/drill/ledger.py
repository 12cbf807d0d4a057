"""What the site accepted, against what it holds afterwards. Each band is used for one thing."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from testbed.drill.client import Client

_OF_AN_ALERT = ("occurred_at", "priority", "reason", "sequel", "still_s", "activity_before")


@dataclass
class Ledger:
    uploads: dict[str, bytes] = field(default_factory=dict)
    poisoned: list[str] = field(default_factory=list)
    falls: list[str] = field(default_factory=list)


@dataclass
class Holding:
    """What a site has for one band, without its ids."""

    logs: list[dict[str, Any]] = field(default_factory=list)
    alerts: list[dict[str, Any]] = field(default_factory=list)
    days: list[dict[str, Any]] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)


def holdings_of(client: Client) -> dict[str, Holding]:
    held: dict[str, Holding] = defaultdict(Holding)
    macs = {band["id"]: band["mac"] for band in client.all("bands/")}
    macs |= {period["wearer"]: macs[period["band"]] for period in client.all("wear-periods/")}
    for log in client.all("logs/"):
        result = log["result"] or {}
        result["falls"] = [(each["offset_s"], each["score"]) for each in result.get("falls", [])]
        stored = hashlib.sha256(client.insist(f"logs/{log['id']}/file/")).hexdigest()
        facts = {"status": log["status"], "error": log["error"], "stored": stored, "result": result}
        held[macs[log["band"]]].logs.append(facts)
    for alert in client.all("alerts/?kind=fall"):
        holding = held[macs[alert["band"]]]
        holding.alerts.append({name: alert[name] for name in _OF_AN_ALERT})
        if alert["priority"] != "review":
            sent = client.all(f"alerts/{alert['id']}/deliveries/")
            holding.messages += [each["status"] for each in sent]
    for day in client.all("activity-days/"):
        held[macs[day.pop("wearer")]].days.append(day | {"id": None})
    return held


def discrepancies(
    ledger: Ledger, held: dict[str, Holding], undisturbed: dict[str, Holding]
) -> Iterator[str]:
    for mac, content in ledger.uploads.items():
        own = held.get(mac, Holding())
        stored = [(log["status"], log["stored"]) for log in own.logs]
        if stored != [("done", hashlib.sha256(content).hexdigest())]:
            yield f"The upload for {mac} is held as {stored}."
        elif len(own.alerts) != 1:
            yield f"The fall in the log of {mac} has {len(own.alerts)} alerts."
        else:
            for part, value in vars(undisturbed.get(mac, Holding())).items():
                if vars(own)[part] != value:
                    yield f"{mac} has the {part} {vars(own)[part]}, but undisturbed {value}."
    for mac in ledger.poisoned:
        if ["set aside" in log["error"] for log in held.get(mac, Holding()).logs] != [True]:
            yield f"The file of {mac} that crashes its worker was not set aside."
    for mac in ledger.falls:
        own = held.get(mac, Holding())
        if (len(own.alerts), own.messages) != (1, ["sent"]):
            yield f"The fall of {mac} has {len(own.alerts)} alerts and messages {own.messages}."
    for mac in held.keys() - {*ledger.uploads, *ledger.poisoned, *ledger.falls}:
        yield f"{mac} has records that nobody sent."
