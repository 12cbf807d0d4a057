"""No template has words that a translator would not be given."""

import re
from html.parser import HTMLParser

from tests.support import ROOT

_MARKED = re.compile(r"{% blocktranslate.*?endblocktranslate %}|{%.*?%}|{{.*?}}|{#.*?#}", re.S)
_SPOKEN = {"alt", "title", "placeholder", "aria-label", "data-label"}
_NAMES = re.compile(r"CareCenter|Telegram|Slack|m/s²|dBm|Hz")


class Words(HTMLParser):
    def __init__(self, template):
        super().__init__()
        self.found = []
        self.feed(re.sub("<code.*?</code>", "", _MARKED.sub("", template), flags=re.S))

    def handle_starttag(self, tag, attributes):
        for name, value in attributes:
            self.handle_data(value if name in _SPOKEN else "")

    def handle_data(self, text):
        self.found += re.findall(r"[A-Za-z]{2,}", _NAMES.sub("", text))


def test_all_text_in_templates_is_marked():
    assert Words('<a title="Go">{% translate "Yes" %} back</a>').found == ["Go", "back"]
    templates = [*ROOT.glob("[a-z]*/templates/**/*.html")]
    assert len(templates) > 100
    found = {path.name: Words(path.read_text()).found for path in templates}
    assert {name: words for name, words in found.items() if words} == {}
