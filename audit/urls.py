from django.urls import path

from audit import views
from audit.api import AuditEntriesView

urlpatterns = [
    path("manage/audit/", views.trail, name="audit-trail"),
    path("manage/audit/trail.csv", views.trail_csv, name="audit-trail-csv"),
    path("manage/audit/<uuid:pk>/", views.entry, name="audit-entry"),
    path("api/v1/audit-entries/", AuditEntriesView.as_view(), name="api-audit-entry-list"),
]
