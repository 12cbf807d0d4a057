from django.urls import include, path

from escalation import api
from escalation.views import set_up
from escalation.views.deliveries import deliveries
from escalation.views.report import response_times

_SET_UP = [
    path("", set_up.overview, name="escalation"),
    path("settings/", set_up.edit_policy, name="escalation-settings"),
    path("contacts/add/", set_up.edit_contact, name="add-contact"),
    path("contacts/<uuid:pk>/change/", set_up.edit_contact, name="change-contact"),
    path("contacts/<uuid:pk>/test/", set_up.try_contact, name="test-contact"),
    path("contacts/<uuid:pk>/remove/", set_up.remove_contact, name="remove-contact"),
    path("steps/add/", set_up.edit_step, name="add-step"),
    path("steps/<uuid:pk>/change/", set_up.edit_step, name="change-step"),
    path("steps/<uuid:pk>/remove/", set_up.remove_step, name="remove-step"),
]

urlpatterns = [
    path("manage/escalation/", include(_SET_UP)),
    path("alerts/<uuid:pk>/deliveries/", deliveries, name="alert-deliveries"),
    path("quality/response-times/", response_times, name="response-times"),
    path(
        "api/v1/alerts/<uuid:id>/deliveries/",
        api.DeliveriesView.as_view(),
        name="api-alert-deliveries",
    ),
    path("api/v1/response-times/", api.ResponseTimesView.as_view(), name="api-response-times"),
]
