from django.urls import path

from receiving import views
from receiving.admin_api import ReceiverTokenView, UnknownBandViewSet
from receiving.api import BatchView

_unknown_bands = UnknownBandViewSet.as_view({"get": "list"})

urlpatterns = [
    path("manage/receivers/<uuid:pk>/", views.receiver, name="receiver"),
    path("manage/receivers/<uuid:pk>/revoke/", views.revoke_token, name="revoke-receiver-token"),
    path("manage/bands/heard/", views.unknown_bands, name="unknown-bands"),
    path("manage/bands/heard/<uuid:pk>/register/", views.register_band, name="register-band"),
    path("api/v1/receiver/batches/", BatchView.as_view(), name="api-receiver-batches"),
    path(
        "api/v1/receivers/<uuid:pk>/token/", ReceiverTokenView.as_view(), name="api-receiver-token"
    ),
    path("api/v1/unknown-bands/", _unknown_bands, name="api-unknown-band-list"),
]
