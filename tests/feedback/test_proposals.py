from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from alerts import triage
from alerts.missed import MissedFall
from alerts.models import Alert
from analytics.models import DetectorChoice, DetectorTuning
from carecenter.demo.signals import fall_log, thump_log
from devices.models import Band, WearPeriod
from feedback import chores, tasks
from feedback.decisions import request_proposal
from feedback.models import ImpactSearch, Proposal
from feedback.proposing import work_out
from feedback.searches import run_search
from feedback.verdicts import judged_alerts
from motion.falls import get_detector
from residents.models import Wearer
from tests.support.logs import NOON

HOUR = timedelta(hours=1)


@pytest.fixture
def thumps(ward):
    ward.judged(fall_log(NOON - HOUR, 1), "fall")
    return [ward.judged(thump_log(NOON + n * HOUR, n), "false_alarm") for n in range(3)]


def propose(ward, wearer):
    ward.browser("clinician").post(reverse("propose"), {"wearer": wearer.pk if wearer else ""})
    proposal = Proposal.objects.get(status="waiting")
    work_out(proposal.pk)
    proposal.refresh_from_db()
    return proposal


def decide(ward, step, proposal):
    url = reverse(f"{step}-proposal", args=[proposal.pk])
    page = ward.browser("clinician").post(url, follow=True).text
    proposal.refresh_from_db()
    return page


def alarms(ward, simulate, hours, band=None):
    return ward.upload(simulate(NOON + hours * HOUR, hours), band).falls.count()


def test_a_proposal_changes_nothing_until_accepted_and_can_be_undone(ward, thumps):
    proposal = propose(ward, ward.resident)
    assert (proposal.status, set(proposal.changed_alerts.all())) == ("ready", set(thumps))
    assert proposal.counts["false_alarms"] == {"of": 3, "before": 3, "after": 0}
    assert proposal.counts["falls"] == {"of": 1, "before": 1, "after": 1}
    assert alarms(ward, thump_log, 10) == 1
    decide(ward, "accept", proposal)
    assert alarms(ward, thump_log, 11) == 0
    assert ward.fall(NOON + 12 * HOUR).evidence.detector_version.startswith(
        f"{get_detector().version}+"
    )
    assert "Only a proposal that is ready" in decide(ward, "accept", proposal)
    decide(ward, "undo", proposal)
    assert (proposal.status, proposal.tuning.undone_by) == ("undone", ward.users["clinician"])
    assert alarms(ward, thump_log, 13) == 1
    assert "Only an accepted" in decide(ward, "undo", proposal)


def test_a_residents_change_follows_them_from_band_to_band(ward, thumps):
    decide(ward, "accept", propose(ward, ward.resident))
    band, other = ward.add(Band, mac="02:00:00:00:00:02"), ward.add(Wearer, name="Simulated other")
    ward.add(WearPeriod, band=band, wearer=other, start=NOON, end=NOON + 20 * HOUR)
    ward.add(WearPeriod, band=band, wearer=ward.resident, start=NOON + 20 * HOUR)
    before, after = (thump_log(NOON + hours * HOUR, hours) for hours in (19, 21))
    log = ward.upload(before + after.partition(b"\n")[2], band)
    assert log.falls.get().alert.wearer == other


def test_a_facilitys_change_is_for_everyone_there_and_nobody_elsewhere(ward, other_ward, thumps):
    decide(ward, "accept", propose(ward, None))
    spare = ward.add(Band, mac="02:00:00:00:00:02")
    assert (alarms(ward, thump_log, 10, spare), alarms(other_ward, thump_log, 10)) == (0, 1)


def test_one_that_would_lose_a_confirmed_fall_cannot_be_accepted(ward):
    for n, outcome in enumerate(["false_alarm"] * 4 + ["near_fall"]):
        ward.judged(thump_log(NOON + n * HOUR, 1), outcome)
    proposal = propose(ward, ward.resident)
    assert "It would lose a fall that a nurse confirmed" in decide(ward, "accept", proposal)
    assert (proposal.status, DetectorTuning.objects.count()) == ("refused", 0)


def test_a_fall_that_is_confirmed_meanwhile_makes_it_out_of_date(ward, thumps):
    proposal = propose(ward, ward.resident)
    triage.amend(thumps[0], ward.users["nurse"], outcome="fall", injury="none")
    assert "Ask for a new one" in decide(ward, "accept", proposal)
    assert (proposal.status, DetectorTuning.objects.count()) == ("outdated", 0)


def test_a_change_for_an_earlier_model_is_set_aside_and_the_page_says_so(ward, thumps):
    proposal = propose(ward, ward.resident)
    decide(ward, "accept", proposal)
    DetectorTuning.objects.update(settings=proposal.settings | {"model_version": "earlier"})
    assert alarms(ward, thump_log, 10) == 1
    assert "not in force" in ward.browser("nurse").get(reverse("proposal", args=[proposal.pk])).text


def test_with_no_verdicts_it_says_so(ward):
    assert "no verdicts" in propose(ward, None).explanation


def test_the_four_phase_rule_gets_stricter_thresholds_as_advice(ward):
    loose = {"imbalance_below_g": 0.9, "imbalance_s": 0.05, "bump_above_g": 2, "bump_rise_s": 0.5}
    DetectorChoice.objects.create(facility=ward.facility, name="four-phase", thresholds=loose)
    ward.judged(fall_log(NOON, 1), "fall")
    ward.judged(thump_log(NOON + HOUR, 1), "false_alarm")
    proposal = propose(ward, None)
    assert (proposal.status, proposal.counts["false_alarms"]["after"]) == ("advice", 0)
    assert "Bump: above (g)" in decide(ward, "accept", proposal)
    ward.browser("administrator").post(
        reverse("detector"), {"name": "four-phase", **proposal.settings}
    )
    assert (alarms(ward, thump_log, 1 + 24), ward.fall(NOON + 48 * HOUR).kind) == (0, "fall")


def test_the_site_asks_by_itself_once_for_each_run_of_false_alarms(ward, thumps):
    for _ in range(2):
        tasks.suggest()
        work_out(Proposal.objects.get().pk)
    proposal = Proposal.objects.get(wearer=ward.resident, requested_by=None)
    assert (
        reverse("proposal", args=[proposal.pk]) in ward.browser("clinician").get("/quality/").text
    )


def test_a_wearers_own_word_teaches_the_detector_only_once_a_nurse_confirms_it(ward, thumps):
    Alert.objects.filter(outcome="false_alarm").update(closed_by=None)
    tasks.suggest()
    assert not Proposal.objects.exists()
    assert judged_alerts(Proposal(facility=ward.facility)).count() == 1
    for alert in thumps:
        triage.amend(alert, ward.users["nurse"], outcome="false_alarm", injury="none")
    tasks.suggest()
    assert judged_alerts(Proposal.objects.get()).count() == 4


def test_work_that_a_dead_worker_left_is_tried_again_and_then_given_up(ward):
    proposal = request_proposal(ward.facility, None, None)
    for _ in range(chores.MAX_ATTEMPTS):
        assert [chores.claim(Proposal, proposal.pk) for _ in range(2)] == [proposal, None]
        Proposal.objects.update(due_at=timezone.now())
    tasks.sweep()
    assert Proposal.objects.get().status == "failed"


def test_a_change_that_turns_out_to_silence_a_fall_is_flagged(ward, thumps):
    proposal, nurse = propose(ward, ward.resident), ward.browser("nurse")
    decide(ward, "accept", proposal)
    triage.amend(thumps[0], ward.users["nurse"], outcome="false_alarm", injury="none", note="x")
    assert "silences" not in nurse.get(reverse("quality")).text
    triage.amend(thumps[0], ward.users["nurse"], outcome="fall", injury="none")
    for url in (reverse("quality"), reverse("proposal", args=[proposal.pk])):
        assert "silences" in nurse.get(url).text


def test_a_fall_that_a_change_hid_leads_to_a_proposal_that_finds_it(ward, thumps):
    decide(ward, "accept", propose(ward, ward.resident))
    assert alarms(ward, thump_log, 30) == 0
    MissedFall(wearer=ward.resident, occurred_at=NOON + 30 * HOUR, injury="minor").record(
        ward.users["nurse"]
    )
    run_search(ImpactSearch.objects.get().pk)
    tasks.suggest()
    work_out(Proposal.objects.get(status="waiting").pk)
    assert Proposal.objects.get(status="ready").counts["falls"] == {
        "of": 2,
        "before": 1,
        "after": 2,
    }
