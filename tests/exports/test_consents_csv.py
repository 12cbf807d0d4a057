from tests.exports.records import consent


def test_the_register_of_consents_downloads_for_its_own_facility(ward, other_ward):
    given = consent(ward)
    consent(other_ward)
    lines = ward.browser("clinician").get("/research/?csv=consents").text.splitlines()
    assert lines[1:] == [f"{ward.resident},{given.given_by},{given.given_on},,research"]
