from celery import shared_task


@shared_task(name="privacy.prune")
def prune() -> None:
    """Run by beat."""
