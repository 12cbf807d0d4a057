from django.urls import path

from escalation.views.bell import bell

urlpatterns = [
    path("alerts/bell/", bell, name="bell"),
]
