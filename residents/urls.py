from django.urls import include, path
from django.utils.translation import gettext_lazy as _

from residents.access import Permission
from residents.forms.records import RoomForm, WearerForm
from residents.importing.wearers import WearerPlan
from residents.models import Room, Wearer
from residents.views import account, facilities, users
from residents.views.imports import Import
from residents.views.register import Register

_rooms = Register(
    name="room",
    model=Room,
    form=RoomForm,
    template="residents/rooms.html",
    title=_("Rooms"),
    add_label=_("Add a room"),
)
_wearers = Register(
    name="wearer",
    model=Wearer,
    form=WearerForm,
    template="residents/wearers.html",
    title=_("Residents and staff wearers"),
    add_label=_("Add a person"),
    with_related=lambda wearers: wearers.select_related("room"),
)
_import = Import(
    name="wearers",
    plan=WearerPlan,
    permission=Permission.ADMINISTER,
    title=_("Import residents"),
    back="wearers",
)

urlpatterns = [
    path("set-up/", account.set_up, name="set-up"),
    path("account/", account.account, name="account"),
    path("account/tokens/<uuid:pk>/revoke/", account.revoke_token, name="revoke-token"),
    path("account/facilities/<uuid:pk>/", facilities.switch_facility, name="switch-facility"),
    path("manage/facility/", facilities.change_facility, name="change-facility"),
    path("manage/facility/add/", facilities.add_facility, name="add-facility"),
    path("manage/users/", users.users, name="users"),
    path("manage/users/add/", users.edit_user, name="add-user"),
    path("manage/users/<uuid:pk>/change/", users.edit_user, name="change-user"),
    path("", include("residents.medication_urls")),
    *_rooms.routes(),
    *_wearers.routes(),
    *_import.routes("manage/wearers/import/"),
]
