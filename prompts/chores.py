import logging

from django.utils import timezone

from prompts.answers import record_silence
from prompts.models import Prompt

logger = logging.getLogger(__name__)


def run() -> None:
    """Record the questions that went unanswered. Staff see their alerts with or without this."""
    for prompt in Prompt.objects.filter(answer="", deadline__lte=timezone.now()):
        try:
            record_silence(prompt)
        except Exception:
            logger.exception("Could not record that prompt %s went unanswered.", prompt.pk)
