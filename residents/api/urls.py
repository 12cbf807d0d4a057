from django.urls import path
from rest_framework.routers import SimpleRouter

from residents.api.doses import AdministrationViewSet, DailyDoseView
from residents.api.imports import OrderImportView, WearerImportView
from residents.api.medication import MedicationOrderViewSet
from residents.api.resources import FacilityView, RoomViewSet, WearerViewSet

_router = SimpleRouter(use_regex_path=False)
_router.register("administrations", AdministrationViewSet, "api-administration")
_router.register("medication-orders", MedicationOrderViewSet, "api-medication-order")
_router.register("rooms", RoomViewSet, "api-room")
_router.register("wearers", WearerViewSet, "api-wearer")

urlpatterns = [
    path("facility/", FacilityView.as_view(), name="api-facility"),
    path("medication-orders/import/", OrderImportView.as_view(), name="api-order-import"),
    path("wearers/import/", WearerImportView.as_view(), name="api-wearer-import"),
    path("wearers/<uuid:pk>/daily-doses/", DailyDoseView.as_view(), name="api-daily-doses"),
    *_router.urls,
]
