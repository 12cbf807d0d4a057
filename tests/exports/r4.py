"""Validates a bundle against FHIR 4.0.1.

fhirclient's models are generated from that version. They check the names, types and number of
elements, and the form of dates. The rest here is what the specification asks beyond that.
"""

import re

from fhirclient.models.bundle import Bundle

REQUIRED_CODES = {
    ("Bundle", "type"): "collection",
    ("Device", "status"): "active inactive entered-in-error unknown",
    ("Device", "type"): "udi-label-name user-friendly-name patient-reported-name "
    "manufacturer-name model-name other",
    ("Observation", "status"): "registered preliminary final amended corrected cancelled "
    "entered-in-error unknown",
    ("MedicationStatement", "status"): "active completed entered-in-error intended stopped "
    "on-hold unknown not-taken",
    ("MedicationStatement", "periodUnit"): "s min h d wk mo a",
}
TARGETS = {"subject": "Patient", "patient": "Patient", "device": "Device"}


def validate(bundle):
    Bundle(bundle, strict=True)
    kinds = {entry["fullUrl"]: entry["resource"]["resourceType"] for entry in bundle["entry"]}
    assert len(kinds) == len(bundle["entry"]), "a fullUrl comes twice"
    for entry in bundle["entry"]:
        assert entry["fullUrl"] == f"urn:uuid:{entry['resource']['id']}", "a fullUrl disagrees"
    for kind, name, value in _elements(bundle):
        assert value not in (None, "", [], {}), f"{name} is empty"
        if isinstance(value, str) and (kind, name) in REQUIRED_CODES:
            assert value in REQUIRED_CODES[kind, name].split(), f"{value} is not in the value set"
        if name in TARGETS:
            assert kinds.get(value["reference"]) == TARGETS[name], f"{name} does not resolve"
        if name == "system":
            assert re.fullmatch(r"(http://|urn:)\S+", value), "a system is no URI"


def _elements(node, kind=None):
    kind = node.get("resourceType", kind)
    for name, value in node.items():
        for each in value if isinstance(value, list) and value else [value]:
            yield kind, name, each
            if isinstance(each, dict):
                yield from _elements(each, kind)
