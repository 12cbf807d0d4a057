"""The REST API and its schema."""

import os

_pace = os.environ.get("CARECENTER_API_REQUESTS_PER_MINUTE") or "1200"
if not (_pace.isdecimal() and len(_pace) < 10):
    raise SystemExit(
        "CARECENTER_API_REQUESTS_PER_MINUTE must be a whole number, or 0 for no limit, "
        f"not “{_pace}”."
    )
CARECENTER_API_REQUESTS_PER_MINUTE = int(_pace)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "residents.api.auth.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["residents.api.auth.HasPermission"],
    "DEFAULT_THROTTLE_CLASSES": ["residents.api.pace.Pace"],
    "DEFAULT_PARSER_CLASSES": [
        "residents.api.protocol.JSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "residents.api.protocol.Negotiation",
    "EXCEPTION_HANDLER": "residents.api.protocol.refusal",
    # The schema describes the routes, so OPTIONS does not.
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    # An error may quote its input, which may hold half a surrogate pair.
    "UNICODE_JSON": False,
    "DEFAULT_PAGINATION_CLASS": "residents.api.paging.Pagination",
    "DEFAULT_SCHEMA_CLASS": "residents.api.schema.AutoSchema",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "CareCenter API",
    "DESCRIPTION": "A token acts as its owner, in one facility.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["residents.api.auth.HasPermission"],
    "ENUM_NAME_OVERRIDES": {
        "WearerKind": "residents.models.Wearer.Kind",
        "AlertKind": "alerts.models.Alert.Kind",
        "AlertEventKind": "alerts.models.AlertEvent.Kind",
        "AuditKind": "audit.models.Entry.Kind",
        "LogKind": "analytics.models.LogResult.Kind",
        "SchedulePeriodKind": "residents.models.SchedulePeriod.Kind",
        "OutcomeEnum": "alerts.models.Outcome",
        "DoseOutcome": "residents.models.Administration.Outcome",
        "PlacementEnum": [("wrist", "Wrist"), ("waist", "Waist")],
        "UnitsEnum": "motion.readers.UNITS",
        "ChunkUnitsEnum": ["g", "mg", "m/s2"],
        "DoseUnit": "residents.models.MedicationOrder.Unit",
    },
}
