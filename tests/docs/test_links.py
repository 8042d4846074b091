"""The manual's links and citations lead somewhere."""

import re

import pytest
from manual import PAGES, ROOT, name_of, prose

each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.fixture
def references():
    listed = (ROOT / "docs/references.md").read_text("utf-8")
    numbered = re.findall(r"^(\d+)\. (.*)", listed, re.MULTILINE)
    assert [int(number) for number, _ in numbered] == list(range(1, len(numbered) + 1))
    return dict(numbered)


def test_citations_in_pages(references):
    text = " ".join(prose(page) for page in PAGES)
    citations = re.findall(r"(\w+?)(?:'s| and others)?\s\((\d{4})\)\s\[(\d+)\]", text)
    assert citations
    for author, year, number in citations:
        assert author in references[number], (author, number)
        assert f"({year})" in references[number], (year, number)


@pytest.mark.parametrize("sources", ["python/src/scanstat/*.py", "r/man/*.Rd"])
def test_citations_in_help(sources, references):
    text = " ".join(path.read_text("utf-8") for path in ROOT.glob(f"bindings/{sources}"))
    citations = re.findall(r" \[(\d+)\] (?:\\enc\{)?(\w+)[^(]*\((\d{4})\)", text)
    assert citations
    for number, author, year in citations:
        assert references[number].startswith(author), (author, number)
        assert f"({year})" in references[number], (year, number)
