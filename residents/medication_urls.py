from django.urls import path
from django.utils.translation import gettext_lazy as _

from residents.access import Permission
from residents.importing.orders import OrderPlan
from residents.views import doses, medication, orders
from residents.views.imports import Import
from residents.views.round import dose_round

_TAB = "residents/<uuid:pk>/medication/"
_ORDER = "residents/orders/<uuid:pk>/"
_import = Import(
    name="orders",
    plan=OrderPlan,
    permission=Permission.ORDER_MEDICATION,
    title=_("Import medication orders"),
    back="round",
)

urlpatterns = [
    path(_TAB, medication.medication, name="medication"),
    path(f"{_TAB}orders.csv", medication.orders_csv, name="medication-orders-csv"),
    path(f"{_TAB}administrations.csv", medication.administrations_csv, name="administrations-csv"),
    path(f"{_TAB}daily-doses.csv", medication.daily_doses_csv, name="daily-doses-csv"),
    path("residents/<uuid:pk>/orders/add/", orders.add_order, name="add-order"),
    path("residents/<uuid:pk>/orders/add-taper/", orders.add_taper, name="add-taper"),
    path(f"{_ORDER}change/", orders.change_dose, name="change-dose"),
    path(f"{_ORDER}taper/", orders.taper_order, name="taper-order"),
    path(f"{_ORDER}stop/", orders.stop_order, name="stop-order"),
    path(f"{_ORDER}correct/", orders.correct_order, name="correct-order"),
    path(f"{_ORDER}withdraw/", orders.withdraw, name="withdraw-order"),
    path(f"{_ORDER}tick/", doses.tick_dose, name="tick-dose"),
    path(f"{_ORDER}record/", doses.record, name="record-dose"),
    path("residents/doses/<uuid:pk>/correct/", doses.correct, name="correct-dose"),
    path("residents/doses/<uuid:pk>/withdraw/", doses.withdraw, name="withdraw-dose"),
    path("round/", dose_round, name="round"),
    *_import.routes("residents/orders/import/"),
]
