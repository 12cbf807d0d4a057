from celery import shared_task
from celery.signals import task_prerun

from analytics import heartbeat, jobs, lead_up, recounts, urgency
from analytics.pipeline import analyse_stored_log
from residents.database import giving_way

task_prerun.connect(heartbeat.note_task)


@shared_task(name="analytics.analyse")
@giving_way()
def analyse(log_id: str) -> None:
    analyse_stored_log(log_id)


@shared_task(name="analytics.recount")
@giving_way()
def recount(pending_id: str) -> None:
    recounts.run_recount(int(pending_id))


@shared_task(name="analytics.sweep")
@giving_way()
def sweep() -> None:
    """Run by beat. Picks up whatever the broker never heard of, or lost."""
    jobs.requeue_overdue()
    recounts.requeue_pending()
    lead_up.estimate_forgotten()


@shared_task(name="analytics.sweep_urgent")
def sweep_urgent() -> None:
    urgency.ring_again()
