from django.urls import path

from receiving.api import BatchView

urlpatterns = [
    path("api/v1/receiver/batches/", BatchView.as_view(), name="api-receiver-batches"),
]
