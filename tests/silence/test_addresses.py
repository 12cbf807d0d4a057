from tests.escalation.support import add_contact


def test_nurses_hear_of_an_address_that_cannot_be_opened_before_any_fall(home, ward, settings):
    add_contact(ward, "a", "json://127.0.0.1", 0)
    home.run(2)
    assert home.alerts() == []
    right_key, settings.SECRET_KEY = settings.SECRET_KEY, "another simulated key"
    home.run(2)
    assert home.alerts() == [("service_stalled", "open")]
    settings.SECRET_KEY_FALLBACKS = [right_key]
    home.run(4)
    assert home.alerts() == [("service_stalled", "closed")]
