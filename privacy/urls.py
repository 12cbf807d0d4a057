from django.urls import path

from privacy import api, views

urlpatterns = [
    path("manage/retention/", views.retention, name="retention"),
    path("manage/wearers/<uuid:pk>/privacy/", views.record, name="privacy"),
    path("manage/wearers/<uuid:pk>/discharge/", views.discharge_wearer, name="discharge"),
    path("manage/wearers/<uuid:pk>/readmit/", views.readmit, name="readmit"),
    path("manage/wearers/<uuid:pk>/erase/", views.erase, name="erase"),
    path("residents/<uuid:pk>/record.zip", views.export, name="export-record"),
    path("api/v1/retention/", api.RetentionView.as_view(), name="api-retention"),
    path("api/v1/wearers/<uuid:id>/discharge/", api.DischargeView.as_view(), name="api-discharge"),
    path("api/v1/wearers/<uuid:id>/erase/", api.ErasureView.as_view(), name="api-erase"),
    path("api/v1/wearers/<uuid:id>/export/", api.ExportView.as_view(), name="api-export-record"),
]
