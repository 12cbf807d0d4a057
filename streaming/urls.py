from django.urls import path

from streaming import api, views

urlpatterns = [
    path("manage/bands/add-watch/", views.add_watch, name="add-watch"),
    path("manage/bands/<uuid:pk>/stream/", views.stream, name="band-stream"),
    path("manage/bands/<uuid:pk>/stream/revoke/", views.revoke_token, name="revoke-band-token"),
    path("api/v1/band/chunks/", api.ChunksView.as_view(), name="api-band-chunks"),
    path(
        "api/v1/band/sensor-logger/", api.SensorLoggerView.as_view(), name="api-band-sensor-logger"
    ),
    path("api/v1/bands/<uuid:pk>/token/", api.BandTokenView.as_view(), name="api-band-token"),
]
