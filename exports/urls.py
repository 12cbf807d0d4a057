from django.urls import include, path
from rest_framework.routers import SimpleRouter

from exports import api, views
from residents.models import Consent

_router = SimpleRouter(use_regex_path=False)
_router.register("consents", api.ConsentViewSet, "api-consent")

_api = [
    path("research-export/", api.ResearchExportView.as_view(), name="api-research-export"),
    path("signal-archive/", api.SignalArchiveView.as_view(), name="api-signal-archive"),
    path("wearers/<uuid:id>/fhir/", api.FhirBundleView.as_view(), name="api-fhir-bundle"),
]

urlpatterns = [
    path("research/", views.research, name="research"),
    path("research/signal/", views.signal_archive, name="signal-archive"),
    path("research/wearers/<uuid:pk>/", views.consent, name="consent"),
    path(
        "research/wearers/<uuid:pk>/signal/",
        views.consent,
        {"purpose": Consent.Purpose.RAW_SIGNAL},
        name="signal-consent",
    ),
    path("research/consents/<uuid:pk>/withdraw/", views.withdraw, name="withdraw-consent"),
    path("residents/<uuid:pk>/fhir.json", views.fhir_bundle, name="fhir-bundle"),
    path("api/v1/", include([*_api, *_router.urls])),
]
