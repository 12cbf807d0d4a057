from django.urls import path
from django.utils.translation import gettext_lazy as _

from devices import views
from devices.forms import BandForm, ReceiverForm
from devices.models import Band, Receiver
from devices.wear import with_current_period
from residents.views.register import Register

_bands = Register(
    name="band",
    model=Band,
    form=BandForm,
    template="devices/bands.html",
    title=_("Bands"),
    add_label=_("Add a band"),
    with_related=lambda bands: with_current_period(bands.select_related("status")),
)
_receivers = Register(
    name="receiver",
    model=Receiver,
    form=ReceiverForm,
    template="devices/receivers.html",
    title=_("Receivers"),
    add_label=_("Add a receiver"),
    with_related=lambda receivers: receivers.select_related("room", "status"),
)

urlpatterns = [
    path("manage/bands/<uuid:pk>/", views.band, name="band"),
    path("manage/bands/<uuid:pk>/hand-over/", views.hand_over, name="hand-over"),
    path("manage/wear/<uuid:pk>/take-back/", views.take_back, name="take-back"),
    path("manage/wear/<uuid:pk>/correct/", views.correct_period, name="correct-period"),
    path("manage/wear/<uuid:pk>/remove/", views.remove, name="remove-period"),
    *_bands.routes(),
    *_receivers.routes(),
]
