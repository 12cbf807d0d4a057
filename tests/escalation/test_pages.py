from datetime import timedelta

import pytest
from apprise.plugins import N_MGR
from django.core.exceptions import ValidationError
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from alerts import triage
from alerts.models import Alert
from escalation.addresses import SERVICES, service_at
from escalation.models import Contact, Policy, Step
from tests.escalation.support import add_contact, raise_alert, set_policy


@pytest.fixture
def post(ward):
    admin = ward.browser("administrator")
    return lambda route, *args, **data: admin.post(reverse(route, args=args), data, follow=True)


def overview(ward):
    return ward.browser("administrator").get(reverse("escalation")).text


def test_an_administrator_sets_up_a_step_and_a_waiting_alert_is_told(ward, post, hooks, after):
    alert = raise_alert(ward)
    assert "Nobody would be told" in overview(ward)
    assert "Nobody would be told" in post("add-contact", name="a", address=hooks.url("a")).text
    page = post("add-step", minutes="0.5", contacts=[Contact.objects.get().pk]).text
    assert "Nobody would be told" not in page
    assert "After 30\u00a0s" in page
    assert after(seconds=29) == []
    links = []
    hooks.meanwhile = lambda name: links.append(hooks.heard[0][1]["message"].split()[-1])
    assert after(seconds=1) == ["a"]
    assert links == [f"http://testserver/alerts/{alert.pk}/"]


def test_the_test_button_gives_the_real_result(ward, post, hooks):
    contact = add_contact(ward, "a", hooks.url("a"))
    assert "The service took the test for a" in post("test-contact", contact.pk).text
    hooks.status = 403
    page = post("test-contact", contact.pk).text
    assert "refused the password or token. Its code was 403." in page
    assert "a may not be told" in page
    assert hooks.news() == ["a", "a"]


def test_the_address_is_never_shown_again(ward, post, hooks, after, caplog):
    hooks.status = 500
    contact = add_contact(ward, "a", hooks.url("a"), 0)
    alert = raise_alert(ward)
    after()
    nurse = ward.browser("nurse")
    told = [
        nurse.get(reverse(route, args=[alert.pk])).text
        for route in ("alert", "alert-deliveries", "api-alert-deliveries")
    ]
    for page in [*told, overview(ward)]:
        assert "The server refused the message. Its code was 500." in page
    others = [
        ward.browser("administrator").get(reverse("change-contact", args=[contact.pk])).text,
        post("add-contact", name="", address=hooks.url("b")).text,
        post("add-contact", name="b", address=hooks.url("b", "unheard")).text,
        post("test-contact", contact.pk).text,
    ]
    assert "s3cret" not in "".join([*told, *others, overview(ward), caplog.text])


def test_an_address_is_kept_unless_replaced_and_a_new_one_is_tried_at_once(
    ward, post, hooks, after
):
    contact = add_contact(ward, "a", "nonsense", 0)
    raise_alert(ward)
    after()
    post("change-contact", contact.pk, name="b")
    assert Contact.objects.values_list("name", "secret_url").get() == ("b", "nonsense")
    post("change-contact", contact.pk, name="b", address=hooks.url("b"))
    assert after() == ["b"]


def test_a_removed_contact_loses_its_secret_and_is_told_no_more(ward, post, hooks, after):
    contact = add_contact(ward, "a", hooks.url("a"), 0)
    alert = raise_alert(ward)
    assert "Nobody would be told" in post("remove-contact", contact.pk).text
    assert after() == []
    assert (Contact.objects.get().secret_url, alert.deliveries.get().status) == ("", "cancelled")


def test_only_network_services_are_allowed(hooks, tmp_path):
    known = {plugin.__module__.split(".")[2] for plugin in N_MGR.plugins()}
    local = {"blink1", "cups", "dbus", "fcm", "glib", "gnome", "macosx", "syslog", "windows"}
    assert known >= SERVICES | local
    assert not SERVICES & local
    for url, why in {
        hooks.url("a", "cups"): "not allowed",
        hooks.url("a", "http"): "no address that Apprise knows",
        f"{hooks.url('a')} {hooks.url('b')}": "one address",
        f"{hooks.url('a')}?method=sing": "missing or wrong",
        f"{hooks.url('a', 'workflow')}?TEMPL%41TE={tmp_path}/card": "option template",
        f"{hooks.url('a', 'mailto')}?pgppub={tmp_path}/key": "option pgppub",
    }.items():
        with pytest.raises(ValidationError, match=why):
            service_at(url)
    assert hooks.heard == []


@given(scheme=st.sampled_from(["json", "mailto", "ntfy"]), rest=st.text(max_size=20))
def test_any_address_is_accepted_or_refused_without_being_quoted(scheme, rest):
    try:
        outcome = str(service_at(f"{scheme}://s3cret{rest}").plugin.service_name)
    except ValidationError as error:
        outcome = error.message
    assert "s3cret" not in outcome


def test_bad_steps_and_settings_are_refused(ward, other_ward, post, hooks):
    own = add_contact(ward, "a", hooks.url("a"), 2)
    foreign = add_contact(other_ward, "b", hooks.url("b"))
    steps = [{"minutes": each} for each in ("nan", "-1", "1e99", "2", "")]
    for wrong in [*steps, {"contacts": []}, {"contacts": [foreign.pk]}, {"contacts": ["\0"]}]:
        form = post("add-step", **{"minutes": 1, "contacts": [own.pk]} | wrong).context["form"]
        assert list(form.errors) == list(wrong)
    assert Step.objects.count() == 1
    good = {"repeat_minutes": 3, "come_back_minutes": "", "site_url": "http://care:8000/"}
    urls = [{"site_url": each} for each in ("javascript:1", "http://a/<b>", "http://[:]", "")]
    for wrong in [*urls, {"repeat_minutes": 0}, {"come_back_minutes": 10**30}]:
        assert list(post("escalation-settings", **good | wrong).context["form"].errors) == [*wrong]
    assert "never comes back" in post("escalation-settings", **good).text
    assert Policy.objects.get().site_url == "http://care:8000"


def test_another_facility_reaches_no_contact_step_or_delivery(ward, other_ward, post, hooks):
    contact = add_contact(other_ward, "a", hooks.url("a"), 0)
    for route in ("change-contact", "test-contact", "remove-contact"):
        assert post(route, contact.pk).status_code == 404
    for route in ("change-step", "remove-step"):
        assert post(route, Step.objects.get().pk).status_code == 404
    alert = raise_alert(other_ward)
    for route in ("alert-deliveries", "api-alert-deliveries"):
        assert ward.browser("nurse").get(reverse(route, args=[alert.pk])).status_code == 404


def test_the_bell_counts_what_waits_and_changes_when_a_hold_runs_out(
    ward, other_ward, clock, django_assert_num_queries, monkeypatch
):
    monkeypatch.setattr("carecenter.bell._WARNINGS_KEPT_S", 3600)
    nurse, url = ward.browser("nurse"), reverse("bell")
    raise_alert(other_ward)
    raise_alert(ward, priority=Alert.Priority.REVIEW)
    raise_alert(ward, "low_battery", Alert.Priority.LOW)
    triage.take(raise_alert(ward), ward.users["nurse"])
    raise_alert(ward, priority=Alert.Priority.SOON, held_until=clock.now() + timedelta(seconds=25))
    quiet = nurse.get(url)
    nothing = {"count": 0, "summary": "", "take": "", "newer": None, "notifications": []}
    assert quiet.json().items() >= nothing.items()
    same = {"version": quiet["Bell-Version"]}
    with django_assert_num_queries(5):  # four are for who asks
        assert nurse.get(url, same).status_code == 204
    clock.advance(seconds=25)
    ringing = nurse.get(url, same)
    assert ringing.json()["count"] == 1
    assert ward.resident.name not in ringing.text
    set_policy(ward, with_names=True)
    assert ward.resident.name in nurse.get(url).json()["notifications"][0]["body"]
    assert nurse.get(url, {"facility": other_ward.facility.pk}).status_code == 409


def test_only_those_who_may_triage_get_the_bell(ward, client):
    assert "bell.js" in ward.browser("nurse").get("/no-such-page/").text
    assert "bell.js" not in ward.browser("clinician").get(reverse("queue")).text
    assert "bell.js" not in client.get("/no-such-page/").text
