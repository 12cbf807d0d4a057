from django.urls import path
from rest_framework.routers import SimpleRouter

from residents.api.resources import FacilityView, MedicationOrderViewSet, RoomViewSet, WearerViewSet

_router = SimpleRouter(use_regex_path=False)
_router.register("medication-orders", MedicationOrderViewSet, "api-medication-order")
_router.register("rooms", RoomViewSet, "api-room")
_router.register("wearers", WearerViewSet, "api-wearer")

urlpatterns = [path("facility/", FacilityView.as_view(), name="api-facility"), *_router.urls]
