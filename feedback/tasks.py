from celery import shared_task
from django.utils.translation import gettext as _

from analytics.doorbell import ring
from feedback import chores
from feedback.decisions import suggest_proposals
from feedback.models import ImpactSearch, Proposal
from feedback.proposing import work_out
from feedback.searches import run_search
from residents.database import giving_way
from residents.models import Facility


@shared_task(name="feedback.propose")
@giving_way()
def propose(proposal_id: str) -> None:
    work_out(proposal_id)


@shared_task(name="feedback.search")
@giving_way()
def search(search_id: str) -> None:
    run_search(search_id)


@shared_task(name="feedback.suggest")
@giving_way()
def suggest() -> None:
    for facility in Facility.objects.all():
        suggest_proposals(facility)


@shared_task(name="feedback.sweep")
@giving_way()
def sweep() -> None:
    """Run by beat. One at a time, so that falls never queue behind this work."""
    chores.exhausted(Proposal).update(
        status=Proposal.Status.FAILED,
        due_at=None,
        explanation=_("The work was interrupted each time. Tell whoever runs this site."),
    )
    ring("feedback.propose", chores.due(Proposal).values_list("pk", flat=True)[:1])
    ring("feedback.search", chores.due(ImpactSearch).values_list("pk", flat=True)[:1])
