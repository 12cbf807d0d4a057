from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from residents.medication import courses, courses_for, drug_key, revisions
from residents.medication.orders import apply
from residents.medication.recording import Outdated, withdraw_record
from residents.models import Administration, MedicationOrder, Wearer
from tests.residents.dosing import doses, march, record, taken


def test_held_refused_part_and_as_needed_doses_change_the_day(ward):
    regular = ward.add_order(dose=50, times_per_day=2, start=march(2), end=march(6))
    extra = ward.add_order(dose=Decimal("12.5"), times_per_day=3, as_needed=True, start=march(4))
    record(ward, regular, 2)
    record(ward, regular, 3, outcome="held")
    record(ward, regular, 4, outcome="refused")
    record(ward, regular, 4, 2, amount=Decimal(25))
    record(ward, extra, 4)
    record(ward, extra, 4, 2)
    withdraw_record(record(ward, regular, 5, outcome="held"), ward.users["nurse"])
    found = doses(ward, 1, 7)
    assert found.ordered.tolist() == [0, 100, 100, 100, 100, 100, 0]
    assert found.regular.tolist() == [0, 100, 50, 25, 100, 100, 0]
    assert found.as_needed.tolist() == [0, 0, 0, 25, 0, 0, 0]
    assert found.may_have_as_needed.tolist() == [False] * 3 + [True] * 4
    [course] = courses_for([ward.resident], march(1), march(7))[ward.resident.pk]
    assert [course.dose_on(march(day)) for day in range(1, 8)] == [0, 100, 50, 50, 100, 100, 0]
    assert course.ordered_on(march(4)) == 100


def test_equal_daily_doses_are_equal_however_they_are_made_up(ward):
    ward.add_order(dose=Decimal("0.1"), times_per_day=3, end=march(1))
    ward.add_order(dose=300, unit="mcg", start=march(2), end=march(2))
    ward.add_order(dose=Decimal("0.0001"), unit="g", start=march(3))
    record(ward, ward.add_order(dose=Decimal("0.2"), as_needed=True, start=march(3)), 3)
    assert taken(ward, 1, 3) == [0.3, 0.3, 0.3]


def test_courses_take_the_same_queries_for_anyone_and_keep_all_their_orders(
    ward, django_assert_num_queries
):
    old = ward.add_order(drug="Épitomax  forte", end=march(2))
    new = ward.add_order(drug="éPITOMAX forte", start=march(20))
    ward.add_order(drug="Other")
    others = [ward.add(Wearer, name=f"Simulated {n}") for n in range(3)]
    with django_assert_num_queries(4):
        found = courses_for([ward.resident, *others], march(5), march(6), " ÉPITOMAX FORTE")
        [course] = found.pop(ward.resident.pk)
        assert course.orders == [new, old]
    assert found == {other.pk: [] for other in others}
    assert (course.key, course.began) == (drug_key("épitomax forte"), march(1))
    with pytest.raises(ValueError, match="read only from"):
        course.dose_on(march(7))


def test_a_held_dose_is_not_missed_when_its_order_is_replaced_during_the_reading(ward, monkeypatch):
    old = ward.add_order()
    record(ward, old, 1, outcome="held")

    def after_a_stop(records):
        monkeypatch.undo()
        apply(revisions.stop(old, march(2)), ward.users["clinician"])
        return courses.differences_of(records)

    monkeypatch.setattr(courses, "differences_of", after_a_stop)
    assert taken(ward, 1, 3) == [0, 25, 0]


DAYS, DOSES = st.integers(1, 6), st.sampled_from([10, 25, 40]).map(Decimal)
RECORDS = st.tuples(st.just("record"), DAYS, st.integers(1, 3), st.none() | DOSES, st.booleans())
REVISIONS = st.tuples(
    st.sampled_from(["change", "correct", "stop"]), DAYS, st.integers(1, 3), DOSES, st.booleans()
)


def act(ward, kind, day, number, dose, flag):
    standing = MedicationOrder.objects.filter(withdrawn_at=None)
    order = next((order for order in standing if order.covers(march(day))), None)
    if order is None:
        return
    if kind == "record":
        outcome = "held" if flag and not dose else "given"
        record(ward, order, day, number, outcome, amount=dose, note="Why")
        return
    terms = {"dose": dose, "times_per_day": number, "as_needed": flag}
    revision = {
        "change": lambda: revisions.dose_change(order, march(day), **terms),
        "correct": lambda: revisions.correction(order, **terms),
        "stop": lambda: revisions.stop(order, march(day)),
    }[kind]()
    before = set(Administration.objects.filter(withdrawn_at=None).values_list("id", "amount"))
    apply(revision, ward.users["clinician"], amounts="keep")
    assert before == set(
        Administration.objects.filter(withdrawn_at=None).values_list("id", "amount")
    )


def counted_dose_by_dose(day):
    total = 0
    for order in MedicationOrder.objects.filter(withdrawn_at=None):
        if order.covers(day):
            due = 0 if order.as_needed else order.times_per_day
            amounts = dict.fromkeys(range(1, due + 1), order.dose)
            amounts |= {r.dose_number: r.amount or 0 for r in order.administrations.filter(day=day)}
            total += sum(amounts.values())
    return total


@settings(max_examples=25)
@given(steps=st.lists(RECORDS | REVISIONS, min_size=4, max_size=9))
def test_after_any_history_no_record_is_lost_and_each_dose_counts_once(ward, steps):
    with transaction.atomic():
        ward.add_order(times_per_day=2)
        for step in steps:
            try:
                act(ward, *step)
            except (ValidationError, Outdated):
                continue
        for each in Administration.objects.select_related("order"):
            assert each.order.covers(each.day)
            assert each.order.withdrawn_at is None
        assert taken(ward, 1, 7) == [counted_dose_by_dose(march(day)) for day in range(1, 8)]
        transaction.set_rollback(True)
