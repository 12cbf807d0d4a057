"""Links with which a user chooses a new password. One works once, and for an hour."""

import logging
import threading

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.db.models import Q
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from residents.models import User

logger = logging.getLogger(__name__)


def reset_path(user: User) -> str:
    who = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("reset-password", args=[who, default_token_generator.make_token(user)])


def mail_links(username_or_email: str) -> None:
    """In the background, so that the time taken does not tell whether there is such a user."""
    is_meant = Q(username__iexact=username_or_email) | Q(email__iexact=username_or_email)
    users = User.objects.filter(is_meant, is_active=True).exclude(email="")
    threading.Thread(target=_send, args=[[_letter_to(user) for user in users]]).start()


def _letter_to(user: User) -> EmailMessage:
    body = _(
        "To choose a new password for %(username)s, open this link within an hour:\n\n"
        "%(link)s\n\nIf you did not ask for it, do nothing. Your password stays as it is.\n"
    )
    # Not from the request's Host header, which the visitor chooses.
    parts = {"username": user.username, "link": settings.CARECENTER_URL + reset_path(user)}
    return EmailMessage(_("Your CareCenter password"), body % parts, to=[user.email])


def _send(letters: list[EmailMessage]) -> None:
    for letter in letters:
        try:
            letter.send()
        except (OSError, ValueError) as error:
            logger.error("A link to reset a password was not sent: %s", type(error).__name__)
