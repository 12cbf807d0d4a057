from audit import trail
from audit.models import Entry
from tests.access.roles import ADMIN

PAGES = [(ADMIN, "audit-trail audit-trail-csv audit-entry:entry")]
API = [("get", ADMIN, "api-audit-entry-list")]


def records(ward, others):
    trail.note(
        ward.facility, ward.users["nurse"], trail.Kind.VIEWED, [ward.resident.pk], "resident"
    )
    return {"entry": Entry.objects.filter(facility=ward.facility).latest("at")}
