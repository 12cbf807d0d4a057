"""Why a send failed, in our own words: those of a library or a server may quote the secret."""

import smtplib
import socket
import ssl
from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Cause(models.TextChoices):
    UNFINISHED = "unfinished", _("No result yet. It is being sent, or the site stopped meanwhile.")
    BAD_ADDRESS = "bad_address", _("The address cannot be used. Enter it again.")
    LOCKED = "locked", _("The site's secret key cannot open the address. Enter it again.")
    NO_HOST = (
        "no_host",
        _("The address has no clear server name. In a user name or password, write @ as %40."),
    )
    NO_RECIPIENT = (
        "no_recipient",
        _("The address names no recipient. Add the number, email address, chat or topic to tell."),
    )
    BAD_RECIPIENT = (
        "bad_recipient",
        _(
            "A recipient in the address cannot be read, and gets no messages. Check each one, give "
            "phone numbers with their country code, and separate recipients with commas."
        ),
    )
    NO_REQUEST = "no_request", _("Nothing was sent to the service. Check the address.")
    UNKNOWN_HOST = "unknown_host", _("The server's name was not found.")
    UNREACHABLE = "unreachable", _("The server could not be reached, or broke off.")
    TIMED_OUT = "timed_out", _("The server did not answer in time.")
    INSECURE = "insecure", _("No secure connection could be made. Check the certificate and port.")
    SIGN_IN = "sign_in", _("The server refused the password or token.")
    REFUSED = "refused", _("The server refused the message.")
    DECLINED = (
        "declined",
        _("The service declined the message. Check the account's credit, token and recipients."),
    )
    OTHER = "other", _("The service did not take the message. Check the address and recipients.")

    def in_words(self, code: int | None) -> str:
        if code is None:
            return str(self.label)
        return gettext("%(cause)s Its code was %(code)s.") % {"cause": self.label, "code": code}


@dataclass(frozen=True)
class Failure:
    cause: Cause
    code: int | None = None

    def __str__(self) -> str:
        return self.cause.in_words(self.code)


@dataclass(frozen=True)
class Result:
    """A message that went out can have a failure too: its address has a flaw."""

    failure: Failure | None = None
    went_out: bool = False
    is_confirmed: bool = False


_BY_TYPE = {
    socket.gaierror: Cause.UNKNOWN_HOST,
    TimeoutError: Cause.TIMED_OUT,
    ssl.SSLError: Cause.INSECURE,
    smtplib.SMTPNotSupportedError: Cause.INSECURE,
    OSError: Cause.UNREACHABLE,
}
_SIGN_IN_CODES = (401, 403, 530, 535)


def refusal(code: int) -> Failure:
    cause = Cause.SIGN_IN if code in _SIGN_IN_CODES else Cause.REFUSED
    return Failure(cause, code if 100 <= code <= 999 else None)


def failure_from(error: BaseException) -> Failure:
    """Libraries wrap the error that tells the cause, so the whole chain is searched."""
    chain = [error]
    while (inner := chain[-1].__cause__ or chain[-1].__context__) and inner not in chain:
        chain.append(inner)
    for each in chain:
        if isinstance(each, smtplib.SMTPResponseException):
            return refusal(each.smtp_code)
        if isinstance(each, smtplib.SMTPRecipientsRefused):
            return refusal(max((code for code, _text in each.recipients.values()), default=0))
    for kind, cause in _BY_TYPE.items():
        if any(isinstance(each, kind) for each in chain):
            return Failure(cause)
    return Failure(Cause.OTHER)
