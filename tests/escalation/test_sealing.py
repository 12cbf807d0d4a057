import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import reverse

from escalation import outbox
from escalation.models import Attempt, Contact
from tests.escalation.support import add_contact, raise_alert

OTHER_KEY = "another simulated key"


def stored():
    with connection.cursor() as cursor:
        cursor.execute("SELECT secret_url FROM escalation_contact ORDER BY name")
        return [text for (text,) in cursor.fetchall()]


def test_addresses_stored_as_plain_text_are_sealed_by_the_migration(ward, hooks):
    add_contact(ward, "a", hooks.url("a"))
    add_contact(ward, "removed", "", archived=True)
    loader, name = MigrationExecutor(connection).loader, ("escalation", "0002_sealed_addresses")
    step, models = loader.get_migration(*name).operations[-1], loader.project_state(name).apps
    step.reverse_code(models, None)
    assert stored() == [hooks.url("a"), ""]
    step.code(models, None)
    assert "s3cret" in hooks.url("a")
    assert [text[:7] for text in stored()] == ["sealed:", ""]
    assert "s3cret" not in stored()[0]
    assert [contact.secret_url for contact in Contact.objects.all()] == [hooks.url("a"), ""]


def test_an_address_that_the_key_cannot_open_fails_loudly(ward, hooks, after, settings, caplog):
    contact = add_contact(ward, "a", hooks.url("a"), 0)
    settings.SECRET_KEY = OTHER_KEY
    admin, change = ward.browser("administrator"), reverse("change-contact", args=[contact.pk])
    assert "a cannot be told" in admin.get(reverse("escalation")).text
    alert = raise_alert(ward)
    assert after() == []
    assert Attempt.objects.get().cause == "locked"
    assert "cannot open" in ward.browser("nurse").get(reverse("alert", args=[alert.pk])).text
    assert f"cannot open the address of contact {contact.pk}" in caplog.text
    assert "address" in admin.post(change, {"name": "a"}).context["form"].errors
    admin.post(change, {"name": "a", "address": hooks.url("a")})
    assert after() == ["a"]
    assert "cannot be told" not in admin.get(reverse("escalation")).text


def test_after_resealing_the_old_key_can_go(ward, hooks, settings, capsys):
    add_contact(ward, "a", hooks.url("a"))
    old_key, settings.SECRET_KEY, before = settings.SECRET_KEY, OTHER_KEY, stored()
    contact = Contact.objects.get()
    contact.save()
    with pytest.raises(CommandError, match=f"escalation.Contact {contact.pk}"):
        call_command("reseal")
    assert stored() == before
    settings.SECRET_KEY_FALLBACKS = [old_key]
    call_command("reseal")
    assert capsys.readouterr().out.endswith("current key: 1.\n")
    settings.SECRET_KEY_FALLBACKS = []
    assert outbox.send_trial(Contact.objects.get()).is_confirmed
    assert hooks.news() == ["a"]
    assert Contact.objects.get().tried_at


def test_an_old_addresses_failure_is_not_held_against_the_new_one(ward, hooks):
    old = add_contact(ward, "a", "nonsense")
    Contact.objects.update(secret_url=hooks.url("a"))
    assert outbox.send_trial(old).failure.cause == "bad_address"
    assert Contact.objects.get().tried_at is None
