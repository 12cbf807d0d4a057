from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from alerts.api import AlertViewSet
from analytics.api.activity import ActivityViewSet
from analytics.api.logs import BandLogViewSet
from carecenter.bell import bell
from carecenter.demo.views import sample_log, stage
from carecenter.manage_page import manage
from carecenter.navigation import home
from devices.api import BandViewSet, ReceiverViewSet, WearPeriodViewSet
from residents.access import Permission


class _SchemaView(SpectacularAPIView):
    read_permission = Permission.USE_SITE


_router = SimpleRouter(use_regex_path=False)
_router.register("activity-days", ActivityViewSet, "api-activity-day")
_router.register("alerts", AlertViewSet, "api-alert")
_router.register("bands", BandViewSet, "api-band")
_router.register("logs", BandLogViewSet, "api-log")
_router.register("receivers", ReceiverViewSet, "api-receiver")
_router.register("wear-periods", WearPeriodViewSet, "api-wear-period")

handler500 = "carecenter.status.outage.server_error"
urlpatterns = [
    path("", home, name="home"),
    path("manage/", manage, name="manage"),
    path("alerts/bell/", bell, name="bell"),
    path("demo/sample-log.csv", sample_log, name="sample-log"),
    path("demo/stage/", stage, name="stage-event"),
    path("", include("carecenter.status.urls")),
    path("", include("privacy.urls")),
    path("", include("exports.urls")),
    path("", include("workspace.urls")),
    path("", include("feedback.urls")),
    path("", include("streaming.urls")),
    path("", include("prompts.urls")),
    path("", include("silence.urls")),
    path("", include("receiving.urls")),
    path("", include("analytics.urls")),
    path("", include("escalation.urls")),
    path("", include("alerts.urls")),
    path("", include("whereabouts.urls")),
    path("", include("devices.urls")),
    path("", include("audit.urls")),
    path("", include("signin.urls")),
    path("", include("residents.urls")),
    path("api/v1/schema/", _SchemaView.as_view(), name="api-schema"),
    path("api/v1/", include("residents.api.urls")),
    path("api/v1/", include(_router.urls)),
]
