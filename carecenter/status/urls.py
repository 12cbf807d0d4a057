from django.urls import path

from carecenter.status.health import healthz
from carecenter.status.metrics import metrics

urlpatterns = [path("healthz", healthz, name="healthz"), path("metrics", metrics, name="metrics")]
