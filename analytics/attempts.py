"""Reading a log, and again with each answer that its band has for what the reader asks."""

from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from analytics.clues import note_preview
from analytics.details import FIELD_OF, Details
from analytics.reading import analyse_file
from analytics.remembered import recall
from devices.models import BandLog
from motion import Analysis, LogError, MissingDetail
from motion.falls import Detector
from motion.recognition import Recogniser

# What reading leaves on the log, to be stored with its outcome.
_NOTED = ("preview", "layout", "gravity_reading", "remembered_details")


@dataclass
class Attempts:
    log: BandLog
    detector: Detector
    recogniser: Recogniser
    # By detail: the remembered answer that was tried, and the question that it was to settle.
    _tried: dict[str, tuple[Any, MissingDetail]] = field(default_factory=dict)

    def read(self) -> Analysis | LogError:
        while isinstance(outcome := self._read_once(), MissingDetail):
            if outcome.detail in self._tried:
                return self._ask_after_all(outcome.detail, outcome)
            if not (answer := recall(self.log, outcome.detail)):
                self.log.remembered_details.pop(FIELD_OF[outcome.detail], None)
                return outcome
            self._tried[outcome.detail] = answer, outcome
            self.log.remembered_details[FIELD_OF[outcome.detail]] = answer
        # A failure with no preview, such as a lost file, has nothing to do with the answer.
        if self._tried and isinstance(outcome, LogError) and outcome.preview:
            return self._ask_after_all(list(self._tried)[-1], outcome)
        return outcome

    def has_untried_answer(self, detail: str) -> bool:
        """Another log may have taught one while this was being read."""
        answer = recall(self.log, detail)
        return bool(answer) and (detail not in self._tried or self._tried[detail][0] != answer)

    def noted(self) -> dict[str, object]:
        return {name: getattr(self.log, name) for name in _NOTED}

    def _read_once(self) -> Analysis | LogError:
        log = self.log
        outcome: Analysis | LogError
        try:
            options = Details.in_force(log).options_for(log)
            outcome = analyse_file(log, options, self.detector, self.recogniser)
        except LogError as error:
            # Without the reader's frames, which would keep its samples through the next attempt.
            outcome = error.with_traceback(None)
        if not log.is_streamed:
            note_preview(log, outcome.preview)
        if isinstance(outcome, MissingDetail) and outcome.detail == "units":
            log.gravity_reading = outcome.gravity_reading
        return outcome

    def _ask_after_all(self, detail: str, failure: LogError) -> MissingDetail:
        """A log is never refused on the strength of an answer for another."""
        del self.log.remembered_details[FIELD_OF[detail]]
        cause = _("%(question)s The answer remembered for this band did not work: %(failure)s")
        question = self._tried[detail][1]
        return MissingDetail(cause % {"question": question, "failure": failure}, detail=detail)
