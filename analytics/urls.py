from django.urls import path

from analytics.views import detector, logs

urlpatterns = [
    path("logs/", logs.logs, name="logs"),
    path("logs/upload/", logs.upload, name="upload"),
    path("logs/<uuid:pk>/", logs.log, name="log"),
    path("logs/<uuid:pk>/details/", logs.details, name="log-details"),
    path("logs/<uuid:pk>/file/", logs.download, name="log-file"),
    path("manage/detector/", detector.detector, name="detector"),
]
