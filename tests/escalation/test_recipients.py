import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from escalation import transport
from escalation.addresses import service_at
from escalation.messages import Message
from escalation.models import Contact
from tests.escalation.providers import ADDRESSES, MAIL, NURSE, SENDER, SMS, addressed, nurse_at
from tests.escalation.support import add_contact, raise_alert

HELLO = Message("Title", ["Hello"], "")
TWILIO, SMTP = SMS["twilio"], "mailtos://care:s3cret@smtp.example.org?from=care@example.org"


def flaw_of(url):
    try:
        return service_at(url).flaw
    except ValidationError:
        return "unusable"


@pytest.mark.parametrize("kind", MAIL | SMS)
def test_a_missing_or_bad_recipient_is_found(provider, kind):
    good, bad = nurse_at(kind), "nurse.example.org" if kind in MAIL else "5550-1"
    bad = {"sns": "555.01", "textbee": "5x"}.get(kind, bad)  # they take topics and short codes
    assert flaw_of(addressed(kind)) in ("no_recipient", "unusable")
    assert flaw_of(addressed(kind, bad))
    # Office 365 reads the rest of the path as part of its secret.
    in_path = "no_recipient" if kind == "office365" else "bad_recipient"
    assert flaw_of(addressed(kind, good, bad)) == in_path
    assert flaw_of(f"{addressed(kind, good)}?to={good},{bad}") == "bad_recipient"
    assert flaw_of(f"{addressed(kind, good)}?to={good},{good}") is None
    could_be_a_group = kind in ("bulksms", "smseagle")
    for url in [addressed(kind)] + [addressed(kind, bad)] * (not could_be_a_group):
        if kind in SMS.keys() - {"signal_api"} and flaw_of(url) != "unusable":
            assert not transport.send(service_at(url), HELLO).went_out
    assert provider.heard == []


@given(st.lists(st.booleans(), min_size=1, max_size=5), st.sampled_from([",", "%3B", ",%20"]))
def test_a_list_passes_only_if_every_entry_is_good(are_good, separator):
    for start, good, bad in [
        (f"{TWILIO}?to=", "+1555010001{}", "+1555{}"),
        (f"{SMTP}&to=", "n{}@example.org", "n{}.example.org"),
    ]:
        entries = [(good if is_good else bad).format(n) for n, is_good in enumerate(are_good)]
        assert (flaw_of(start + separator.join(entries)) is None) == all(are_good)


@pytest.mark.parametrize(
    "url",
    [
        f"{TWILIO}/w:+{NURSE}",
        f"{TWILIO}?to=%2B1%20(555)%20010-0002",
        f"{SMTP}&to=Night%20Nurse%20<n@example.org>,b@example.org&cc=c@example.org",
        f"{SMTP}&to=a@example.org%20b@example.org",
        "mailtos://care%40example.org:s3cret@smtp.example.org?to=n@example.org",
        "mailtos://?user=care@example.org&pass=s3cret&to=n@example.org",
        addressed("smseagle", "#nurses", "@ann"),
        addressed("bulksms", NURSE, "@nurses"),
        addressed("sns", "ward12"),
        f"{ADDRESSES['bark']}?sound=unheard",
        "ntfys://falls",
    ],
)
def test_a_sound_address_has_no_flaw(url):
    assert flaw_of(url) is None


@pytest.mark.parametrize(
    ("url", "why"),
    [
        (TWILIO, "names no recipient"),
        (SMTP, "names no recipient"),
        ("tgram://123:s3cret", "names no recipient"),
        (f"{TWILIO}/555", "cannot be read"),
        (f"{TWILIO}?to={NURSE}&to={SENDER}", "separate recipients with commas"),
        (f"{TWILIO}?to={NURSE};{SENDER}", "separate recipients with commas"),
        (f"{SMTP}&to=n@example.org&cc=c@example.org,doctor", "cannot be read"),
        ("ntfys://service.example/falls/no.good", "cannot be read"),
        ("pover://user@s3cret/phone/no.good", "cannot be read"),
        (f"{SMTP}&to=n@example.org".replace("care:", "care@example.org:"), "write @ as %40"),
        (f"{SMTP}&to=n@example.org".replace("s3cret", "s3cret@x"), "write @ as %40"),
        ("mailtos://care@example.org:s3cret@smtp.example.org?to=n@example.org", "write @ as %40"),
        ("mailtos://?from=care@example.org&to=n@example.org", "no clear server name"),
        ("jsons://care@example.org:s3cret@service.example", "write @ as %40"),
    ],
)
def test_the_form_refuses_it_with_the_cause(ward, url, why):
    page = ward.browser("administrator").post(reverse("add-contact"), {"name": "a", "address": url})
    assert why in page.context["form"].errors["address"][0]
    assert "s3cret" not in page.text
    assert not Contact.objects.exists()


def test_a_stored_list_with_a_bad_number_tells_the_rest_once_and_is_shown(ward, provider, after):
    contact = add_contact(ward, "a", addressed("twilio", NURSE, "555"), 0)
    admin = ward.browser("administrator")
    for path in (reverse("escalation"), reverse("change-contact", args=[contact.pk])):
        assert "A recipient in the address cannot be read" in admin.get(path).text
    alert = raise_alert(ward)
    after()
    after(minutes=3)
    assert [request.fields["To"] for request in provider.heard] == [f"+{NURSE}"]
    delivery = alert.deliveries.get()
    assert delivery.status_in_words == "Not confirmed"
    assert delivery.attempts.get().cause == "bad_recipient"
    admin = ward.browser("administrator")
    admin.post(reverse("change-contact", args=[contact.pk]), {"name": "b"})
    assert Contact.objects.values_list("name", "secret_url").get() == ("b", contact.secret_url)


@pytest.mark.parametrize(
    ("url", "cause"), [(TWILIO, "no_recipient"), (f"{TWILIO}/555", "bad_recipient")]
)
def test_a_stored_address_never_texts_the_sender(ward, provider, after, url, cause):
    add_contact(ward, "a", url, 0)
    alert = raise_alert(ward)
    after()
    assert provider.heard == []
    assert alert.deliveries.values_list("status", "attempts__cause").get() == ("pending", cause)


def test_stored_mail_to_the_senders_own_inbox_still_goes(mailbox):
    result = transport.send(service_at(mailbox.url.partition("&to=")[0]), HELLO)
    assert [mail["To"] for mail in mailbox.mail] == ["care@example.org"]
    assert (result.went_out, result.is_confirmed) == (True, False)
    assert result.failure.cause == "no_recipient"
