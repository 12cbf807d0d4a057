from collections.abc import Mapping

# The user's answers so far, by the name of the question.
Answers = Mapping[str, str]
QUESTIONS = ("encoding", "sheet", "date_order", "decimal_mark", "as_needed_limit")


class Unreadable(Exception):
    """The file as a whole cannot be used. The message says why."""


class BadCell(Exception):
    """One value cannot be used. The message says why."""


class Question(Exception):
    """The file can be read in several ways, and only its owner knows which is meant."""

    def __init__(self, name: str, text: str, choices: dict[str, str]) -> None:
        super().__init__(text)
        self.name, self.text, self.choices = name, text, choices


def ask(answers: Answers, name: str, text: str, choices: dict[str, str]) -> str:
    if answers.get(name) not in choices:
        raise Question(name, text, choices)
    return answers[name]
