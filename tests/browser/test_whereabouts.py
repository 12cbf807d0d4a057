from playwright.sync_api import expect

from tests.browser.steps import fits_the_screen, follow
from tests.whereabouts.home import Home


def test_a_nurse_sees_someone_move_and_opens_their_time_per_room(visit, ward, monkeypatch):
    home = Home(ward)
    monkeypatch.setattr("django.utils.timezone.now", lambda: home.at(0))
    home.live("Hall", -16, -8)
    page = visit("/rooms/", ward.users["nurse"])
    expect(page.locator(".room", has_text="Hall")).to_contain_text(ward.resident.name)
    home.live("Lounge", -8, 0)
    expect(page.locator(".room", has_text="Lounge")).to_contain_text(ward.resident.name)
    assert fits_the_screen(page)
    follow(page, ward.resident.name)
    expect(page.locator(".chart .barlayer")).to_have_count(2)
    assert fits_the_screen(page)
