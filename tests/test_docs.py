import re

from tests.support import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere_and_every_page_is_linked():
    reached, broken = {ROOT / "README.md"}, []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            reached.add(target := (page.parent / path).resolve() if path else page)
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert (broken, set(PAGES) - reached) == ([], set())


def test_every_variable_that_the_site_reads_is_listed():
    source = "".join(path.read_text() for path in ROOT.glob("carecenter/**/*.py"))
    read = set(re.findall(r'\("(CARECENTER_\w+|\w+_URL)"', source))
    assert len(read) > 15
    assert read <= set(re.findall(r"`(\w+)`", (ROOT / "docs" / "settings.md").read_text()))
