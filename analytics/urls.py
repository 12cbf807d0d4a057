from django.urls import path

from analytics.views import detector, logs, residents

urlpatterns = [
    path("residents/", residents.residents, name="residents"),
    path("residents/<uuid:pk>/", residents.resident, name="resident"),
    path("residents/<uuid:pk>/activity.csv", residents.activity_csv, name="activity-csv"),
    path("residents/<uuid:pk>/worn/", residents.confirm_worn, name="confirm-worn"),
    path("residents/worn/<uuid:pk>/undo/", residents.undo_worn, name="undo-worn"),
    path("logs/", logs.logs, name="logs"),
    path("logs/upload/", logs.upload, name="upload"),
    path("logs/<uuid:pk>/", logs.log, name="log"),
    path("logs/<uuid:pk>/details/", logs.details, name="log-details"),
    path("logs/<uuid:pk>/file/", logs.download, name="log-file"),
    path("manage/detector/", detector.detector, name="detector"),
]
