from django.urls import path

from alerts import views

urlpatterns = [
    path("alerts/", views.queue, name="queue"),
    path("alerts/closed/", views.closed, name="closed-alerts"),
    path("alerts/missed/", views.missed, name="missed-fall"),
    path("alerts/<uuid:pk>/", views.alert, name="alert"),
    path("alerts/<uuid:pk>/trace/", views.trace, name="trace"),
    path("alerts/<uuid:pk>/trace.csv", views.trace_csv, name="trace-csv"),
    path("alerts/<uuid:pk>/take/", views.take, name="take-alert"),
    path("alerts/<uuid:pk>/hand-back/", views.hand_back, name="hand-back-alert"),
    path("alerts/<uuid:pk>/close/", views.close, name="close-alert"),
    path("alerts/<uuid:pk>/amend/", views.amend, name="amend-alert"),
]
