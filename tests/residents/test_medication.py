from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from residents.medication import courses_for
from residents.models import MedicationOrder, Wearer

ORDER = {
    "drug": "Quetiapine",
    "dose": "75",
    "unit": "mg",
    "times_per_day": 3,
    "start": "2026-03-02",
}


def doses(*days):
    by_wearer = courses_for(Wearer.objects.all(), date.min, date.max)
    courses = [course for own in by_wearer.values() for course in own]
    return {
        (c.drug.lower(), c.unit): [c.dose_on(date(2026, 3, day)) for day in days] for c in courses
    }


def test_daily_doses_add_up_in_mg_and_include_the_last_day(ward):
    ward.add_order(dose=75, times_per_day=3, end=date(2026, 3, 3))
    ward.add_order(drug="QUETIAPINE", dose=Decimal("0.025"), unit="g", start=date(2026, 3, 3))
    ward.add_order(drug="Levothyroxine", dose=50, unit="mcg")
    ward.add_order(drug="Lactulose", dose=15, unit="ml", times_per_day=2)
    assert doses(2, 3, 4) == {
        ("quetiapine", "mg"): [225, 250, 25],
        ("levothyroxine", "mg"): [Decimal("0.05")] * 3,
        ("lactulose", "ml"): [30] * 3,
    }


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"dose": "0"}, "above 0"),
        ({"times_per_day": 0}, "from 1 to 24"),
        ({"end": "2026-03-01"}, "cannot be before the first"),
        ({"unit": "spoons"}, "valid choice"),
    ],
)
def test_a_bad_order_is_refused_on_the_page_and_in_the_api(ward, change, cause):
    form = ORDER | change | {"wearer": ward.resident.pk}
    url = reverse("add-order", args=[ward.resident.pk])
    assert cause in ward.browser("clinician").post(url, form).text
    assert (
        ward.api("clinician").post("/api/v1/medication-orders/", form).json().keys()
        == change.keys()
    )
    assert not MedicationOrder.objects.exists()


def test_a_correction_keeps_the_old_order_and_cannot_double_the_dose(ward):
    old, clinician = ward.add_order(), ward.browser("clinician")
    url = reverse("correct-order", args=[old.pk])
    assert "Changed by Simulated clinician" in clinician.post(url, ORDER, follow=True).text
    assert "already been changed" in clinician.post(url, ORDER, follow=True).text
    assert doses(1, 2) == {("quetiapine", "mg"): [0, 225]}
    assert MedicationOrder.objects.get(replaces=old).dose == 75


def test_the_api_enters_and_withdraws_an_order(ward):
    api, url = ward.api("clinician"), "/api/v1/medication-orders/"
    order = api.post(url, ORDER | {"wearer": ward.resident.pk}).json()
    assert doses(2) == {("quetiapine", "mg"): [225]}
    assert [api.post(f"{url}{order['id']}/withdraw/").status_code for _ in "12"] == [200, 409]
    assert doses(2) == {}
