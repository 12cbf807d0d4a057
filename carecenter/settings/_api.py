"""The REST API and its schema."""

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "residents.api.auth.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["residents.api.auth.HasPermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    # An error may quote its input, which may hold half a surrogate pair.
    "UNICODE_JSON": False,
    "DEFAULT_PAGINATION_CLASS": "residents.api.paging.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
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
        "LogKind": "analytics.models.LogResult.Kind",
        "SchedulePeriodKind": "residents.models.SchedulePeriod.Kind",
        "OutcomeEnum": "alerts.models.Outcome",
        "DoseOutcome": "residents.models.Administration.Outcome",
        "PlacementEnum": [("wrist", "Wrist"), ("waist", "Waist")],
        "DoseUnit": "residents.models.MedicationOrder.Unit",
    },
}
