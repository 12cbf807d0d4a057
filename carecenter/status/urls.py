from django.urls import path

from carecenter.status.health import healthz

urlpatterns = [path("healthz", healthz, name="healthz")]
