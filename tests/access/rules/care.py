from datetime import timedelta

from analytics.models import RememberedAnswer, WornConfirmation
from devices.models import Receiver
from feedback.models import Proposal
from receiving.models import UnknownBand
from residents.models import Administration
from tests.access.roles import ADMIN, CARE, CLINICIAN, NURSE, STAFF
from tests.escalation.support import add_contact
from tests.exports.records import consent
from tests.support.logs import NOON, counts_csv
from workspace.models import Flag

STILL = dict.fromkeys(["raised_on", "first", "last"], NOON.date())
STILL |= {"days": 1, "reference_days": 0, "still_s": 7200}
PUBLIC = {"set-up", "prompt"}

# Who is let in, and then each route with the kind of record that its address names.
PAGES = [
    (STAFF, "home account logs upload switch-facility:facility"),
    (STAFF, "log:log log-details:log log-file:log"),
    (STAFF, "answer-start:log answer-rate:log answer-units:log answer-date_order:log"),
    (STAFF, "answer-columns:log remembered-answers band-answers:band forget-answer:answer"),
    (CARE, "queue closed-alerts alert:alert trace:alert trace-csv:alert"),
    (CARE, "residents resident:wearer activity-csv:wearer"),
    (CARE, "today patterns:wearer dose-comparison:wearer report:wearer"),
    (CARE, "walking:wearer timeline:wearer"),
    (CARE, "compare-doses compare-class-and-nap compare-footprints"),
    (CLINICIAN, "see-flags:wearer reset-baseline:wearer"),
    (CARE, "medication:wearer medication-orders-csv:wearer daily-doses-csv:wearer"),
    (CARE, "round tick-dose:order record-dose:order correct-dose:dose withdraw-dose:dose"),
    (CARE, "administrations-csv:wearer"),
    (CLINICIAN, "add-taper:wearer change-dose:order taper-order:order stop-order:order"),
    (CLINICIAN, "import-orders orders-template"),
    (CLINICIAN, "research consent:wearer withdraw-consent:consent fhir-bundle:wearer"),
    (ADMIN, "import-wearers wearers-template"),
    (NURSE, "take-alert:alert hand-back-alert:alert close-alert:alert amend-alert:alert"),
    (CARE, "quality quality-csv proposals proposal:proposal"),
    (NURSE, "missed-fall"),
    (CLINICIAN, "propose accept-proposal:proposal undo-proposal:proposal"),
    (CLINICIAN, "add-order:wearer correct-order:order withdraw-order:order"),
    (CLINICIAN, "confirm-worn:wearer undo-worn:worn"),
    (ADMIN, "manage detector change-facility add-facility users add-user change-user:user"),
    (ADMIN, "rooms add-room change-room:room wearers add-wearer change-wearer:wearer"),
    (ADMIN, "bands add-band change-band:band receivers add-receiver change-receiver:receiver"),
    (ADMIN, "band:band hand-over:band take-back:period correct-period:period remove-period:period"),
    (ADMIN, "receiver:receiver revoke-receiver-token:receiver unknown-bands register-band:unknown"),
    (ADMIN, "band-earlier-logs:band"),
    (ADMIN, "add-watch band-stream:band revoke-band-token:band silence-settings"),
    (ADMIN, "escalation escalation-settings add-contact add-step change-step:step"),
    (ADMIN, "change-contact:contact test-contact:contact remove-step:step remove-contact:contact"),
    (CARE, "board time-per-room:wearer response-times alert-deliveries:alert"),
    (CARE, "prompt-settings:wearer turn-off-prompt:wearer"),
    (CLINICIAN, "signal-archive signal-consent:wearer"),
    (NURSE, "bell"),
]
# Tested apart: one is for a token's owner alone, and the others exist only in the demo.
SPECIAL = {"revoke-token", "sample-log", "stage-event"}
DEVICES = {
    "receiver": {"api-receiver-batches"},
    "band": {"api-band-chunks", "api-band-sensor-logger"},
    "phone": {"api-prompt", "api-prompt-answer"},
}
API = [
    ("get", STAFF, "api-schema api-facility api-log-list api-log-detail:log api-log-file:log"),
    ("get", STAFF, "api-room-list api-room-detail:room api-wearer-list api-wearer-detail:wearer"),
    ("get", STAFF, "api-band-list api-band-detail:band api-receiver-list api-wear-period-list"),
    ("get", STAFF, "api-receiver-detail:receiver api-wear-period-detail:period"),
    ("get", STAFF, "api-remembered-answer-list api-remembered-answer-detail:answer"),
    ("get", CARE, "api-alert-list api-alert-detail:alert api-alert-evidence:alert"),
    ("get", CARE, "api-activity-day-list api-medication-order-list"),
    ("get", CARE, "api-medication-order-detail:order"),
    ("get", CARE, "api-administration-list api-administration-detail:dose api-daily-doses:wearer"),
    ("get", CARE, "api-patterns:wearer api-dose-comparison:wearer api-baseline:wearer"),
    ("get", CARE, "api-walking:wearer api-timeline:wearer"),
    ("get", CARE, "api-compare-doses api-compare-class-and-nap api-compare-footprints"),
    ("get", CARE, "api-flag-list api-flag-detail:flag"),
    ("get", CLINICIAN, "api-consent-list api-consent-detail:consent"),
    ("get", CLINICIAN, "api-research-export api-fhir-bundle:wearer"),
    ("post", CLINICIAN, "api-consent-list api-consent-withdraw:consent"),
    ("post", CLINICIAN, "api-flag-see:flag api-baseline:wearer"),
    ("post", CARE, "api-administration-list api-administration-correct:dose"),
    ("post", CARE, "api-administration-withdraw:dose"),
    ("post", CLINICIAN, "api-medication-order-add-taper api-medication-order-taper:order"),
    ("post", CLINICIAN, "api-medication-order-change:order api-medication-order-stop:order"),
    ("post", CLINICIAN, "api-medication-order-correct:order api-order-import"),
    ("post", ADMIN, "api-wearer-import"),
    ("post", STAFF, "api-log-list"),
    ("delete", STAFF, "api-remembered-answer-detail:answer"),
    ("patch", STAFF, "api-log-detail:log"),
    ("post", NURSE, "api-alert-take:alert api-alert-hand-back:alert"),
    ("post", NURSE, "api-alert-close:alert api-alert-amend:alert api-alert-missed"),
    ("post", CLINICIAN, "api-medication-order-list api-medication-order-withdraw:order"),
    ("post", ADMIN, "api-room-list api-wearer-list api-band-list api-receiver-list"),
    ("post", ADMIN, "api-wear-period-list"),
    ("patch", ADMIN, "api-room-detail:room api-wearer-detail:wearer api-band-detail:band"),
    ("patch", ADMIN, "api-receiver-detail:receiver api-wear-period-detail:period"),
    ("post", ADMIN, "api-receiver-token:receiver api-band-token:band"),
    ("delete", ADMIN, "api-receiver-token:receiver api-band-token:band"),
    ("get", ADMIN, "api-unknown-band-list"),
    ("get", CARE, "api-response-times api-alert-deliveries:alert"),
    ("get", CARE, "api-board api-time-per-room:wearer api-stays:wearer"),
    ("get", CLINICIAN, "api-signal-archive"),
]


def records(ward, others):
    alert, by, order = ward.fall(), ward.users["clinician"], ward.add_order()
    ward.upload(counts_csv([30] * 72, NOON - timedelta(hours=26)))
    held = {"day": order.start, "dose_number": 1, "outcome": "held", "recorded_by": by}
    receiver = ward.add(Receiver, name=f"Box in {ward.name}", room=ward.room)
    heard = {"mac": "02:00:00:00:00:99", "heard_at": NOON, "rssi": -60}
    contact = add_contact(ward, f"Desk of {ward.name}", "", 0)  # no address: nothing is sent
    log = alert.detections.get().log
    return {
        "answer": ward.add(RememberedAnswer, band=ward.band, log=log, detail="rate", value=50),
        "unknown": ward.add(UnknownBand, receiver=receiver, **heard),
        "contact": contact,
        "step": contact.steps.get(),
        "facility": ward.facility,
        "room": ward.room,
        "wearer": ward.resident,
        "band": ward.band,
        "period": ward.period,
        "user": ward.users["nurse"],
        "alert": alert,
        "log": log,
        "proposal": ward.add(Proposal, wearer=ward.resident),
        "order": order,
        "dose": ward.add(Administration, order=order, **held),
        "consent": consent(ward),
        "flag": ward.add(Flag, wearer=ward.resident, change="band_still", **STILL),
        "receiver": receiver,
        "worn": ward.add(
            WornConfirmation, wearer=ward.resident, start=NOON, end=NOON, confirmed_by=by
        ),
    }
