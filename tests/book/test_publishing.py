"""The owner's details reach every place that cites the book. All names here are made up."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup
from pybtex.database import parse_string

from tests.book.releases import ROOT
from tools import downloads, edition
from tools.bookext import citing

BARE = {"title": "A Book", "version": "1.10", "authors": [{"name": "R&D group"}]}
FULL = BARE | {
    "abstract": "What it is about.",
    "authors": [
        {"given-names": "Zoë", "name-particle": "van", "family-names": "Voorbeeld"},
        {"given-names": "A. N.", "family-names": "O'Ther", "name-suffix": "Jr."},
        {"name": "R&D group"},
    ],
    "date-released": "2031-02-03",
    "doi": "10.5555/made_up.1",
    "url": "https://example.org/book",
    "repository-code": "git@github.com:OWNER/NAME.git",
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(details, **env):
        (tmp_path / "CITATION.cff").write_text(yaml.safe_dump(details), encoding="utf-8")
        return edition.read(tmp_path / "CITATION.cff", env=env)

    return write_and_read


@pytest.mark.parametrize(
    "address",
    ["https://github.com/O/N/", "https://github.com/O/N.git", "ssh://git@github.com/O/N.git"],
)
def test_a_clone_address_names_the_repository(read, address):
    assert read(BARE | {"repository-code": address}).repository == "https://github.com/O/N"


@pytest.mark.parametrize(
    ("details", "env", "site"),
    [
        (BARE, {"GITHUB_REPOSITORY": "Own/Name"}, "https://own.github.io/Name/"),
        (BARE, {"GITHUB_REPOSITORY": "Own/own.github.io"}, "https://own.github.io/"),
        (BARE, {"GITHUB_REPOSITORY": "O/N", "SITE_URL": "https://a.test"}, "https://a.test/"),
        (BARE | {"url": "https://b.test"}, {"GITHUB_REPOSITORY": "O/N"}, "https://b.test/"),
    ],
)
def test_on_github_the_build_finds_its_addresses(read, details, env, site):
    found = read(details, **env)
    assert (found.site, found.repository) == (
        site,
        "https://github.com/" + env["GITHUB_REPOSITORY"],
    )


@pytest.mark.parametrize(
    ("wrong", "message", "mended"),
    [
        ({"repository-code": "https://o.github.io/n"}, "site's goes under url", "url"),
        ({"url": "https://github.com/O/N"}, "goes under repository-code", "repository-code"),
        ({"repository-code": "O/N"}, "repository-code must be written as", None),
        ({"url": "example.org"}, "url must .* https://", None),
        ({"doi": "https://doi.org/10.5555/1"}, "doi must be the DOI alone", None),
        ({"date-released": "3 February 2031"}, "date-released must .* YYYY-MM-DD", None),
        ({"authors": ["A. N. Other"]}, "each author must .* family-names", None),
        ({"authors": []}, "authors must be given", None),
        ({"license": ["MIT", "CC-BY-4.0"]}, "license must be one licence", None),
    ],
)
def test_a_wrong_value_is_named(read, wrong, message, mended):
    with pytest.raises(SystemExit, match=f"In CITATION.cff, .*{message}"):
        read(BARE | wrong)
    if mended:
        (address,) = wrong.values()
        assert read(BARE | {mended: address}).link.rstrip("/") == address


def test_bibtex_gets_each_part_of_a_name(read):
    text = citing.bibtex(read(FULL)).strip("`").removeprefix("bibtex")
    entry = parse_string(text, "bibtex").entries["relcore2031"]
    first, second, group = entry.persons["author"]
    assert first.first_names + first.prelast_names + first.last_names == ["Zoë", "van", "Voorbeeld"]
    assert (second.lineage_names, group.last_names) == (["Jr."], [r"{R\&D group}"])
    assert (entry.fields["doi"], entry.fields["note"]) == (FULL["doi"], "Version 1.10")


def as_zotero_reads(html):
    """Return the kind of item and the names, by the Embedded Metadata translator's rules."""
    tags = [(tag["name"], tag["content"]) for tag in BeautifulSoup(html, "html.parser")("meta")]
    kind = dict(tags).get("DC.type", "journalArticle")
    written = [content for name, content in tags if name == "citation_author"]
    names = [name for text in written for name in text.split(";")]
    halves = [half.strip() for half in names[0].split(",")]
    if len(names) == 1 < len(halves) and " " in halves[0] and " " in halves[1]:
        names = halves
    people = [
        name.strip(" ,").split(", ")[:2] if "," in name else name.rsplit(" ", 1)[::-1]
        for name in filter(None, names)
    ]
    return "bookSection" if "citation_book_title" in dict(tags) else kind, people


@pytest.mark.parametrize(
    ("authors", "people"),
    [
        (
            [{"family-names": "García López", "given-names": "Ana María"}],
            [["García López", "Ana María"]],
        ),
        (BARE["authors"], [["R&D group"]]),
        (FULL["authors"], [["van Voorbeeld", "Zoë"], ["O'Ther Jr.", "A. N."], ["R&D group"]]),
    ],
)
@pytest.mark.parametrize(("chapter", "kind"), [("", "book"), ("Tools", "bookSection")])
def test_zotero_finds_a_book_and_keeps_each_name_whole(read, authors, people, chapter, kind):
    book = read(BARE | {"authors": authors})
    html = citing.tags(book, chapter=chapter, description="", address="", pdf="")
    assert as_zotero_reads(html) == (kind, people)


def build(folder, details, *options):
    """Build a book of the citation page and one notebook, with these details."""
    for name in "tools", "chapters":
        shutil.copytree(ROOT / name, folder / name, dirs_exist_ok=True)
    for name in "relcore", "data", "_config.yml", "pyproject.toml", "README.md", "LICENSE":
        (folder / name).exists() or (folder / name).symlink_to(ROOT / name)
    if not (folder / "CITATION.cff").exists():
        (folder / "CITATION.cff").write_text(yaml.safe_dump(details).replace("'1.10'", "1.10"))
    pages = "".join(f"- file: chapters/{name}\n" for name in ("proof_tests", "bibliography"))
    (folder / "_toc.yml").write_text(f"format: jb-book\nroot: chapters/cite\nchapters:\n{pages}")
    env = {k: v for k, v in os.environ.items() if not k.startswith(("GITHUB_", "SITE_URL"))}
    command = [Path(sys.executable).with_name("jupyter-book"), "build", folder, *options]
    subprocess.run(command, check=True, env=env)


def page(folder, name):
    text = (folder / f"_build/html/chapters/{name}.html").read_text(encoding="utf-8")
    html, tags = BeautifulSoup(text, "html.parser"), {}
    for tag in html.select("meta[name^=citation_], meta[name=description]"):
        tags.setdefault(tag["name"], []).append(tag["content"])
    return html, tags


@pytest.mark.pdf
def test_the_details_reach_the_pdf_the_pages_and_the_downloads(tmp_path):
    byline, site = "Zoë van Voorbeeld, A. N. O'Ther Jr. and R&D group", FULL["url"] + "/"
    build(tmp_path, FULL, "--builder", "latex")
    latex, name = tmp_path / "_build/latex", "maintenance-optimisation"
    subprocess.run(["latexmk", "-norc", "-pdfxe", "-silent", name], cwd=latex, check=True)
    front = subprocess.check_output(["pdftotext", "-l", "1", f"{name}.pdf", "-"], cwd=latex)
    for detail in byline, "1.10", "2031-02-03", "doi.org/10.5555/made_up.1":
        assert detail in " ".join(front.decode().split())

    build(tmp_path, FULL)
    html, tags = page(tmp_path, "cite")
    assert f"{byline} (2031). A Book. Version 1.10." in html.blockquote.text.replace("’", "'")
    assert tags["citation_author"] == ["van Voorbeeld, Zoë", "O'Ther Jr., A. N.", "R&D group,"]
    assert tags["citation_publication_date"] == ["2031/02/03"]
    assert (tags["citation_doi"], tags["description"]) == ([FULL["doi"]], [FULL["abstract"]])
    assert tags["citation_pdf_url"] == [f"{site}chapters/{name}.pdf"]
    assert html.select(f'a[href="../{name}.pdf"]')
    for folder in "html", "html/chapters":
        served = tmp_path / "_build" / folder / f"{name}.pdf"
        assert served.read_bytes() == (latex / f"{name}.pdf").read_bytes()

    html, tags = page(tmp_path, "proof_tests")
    assert (tags["citation_title"], tags["citation_inbook_title"]) == (["Proof tests"], ["A Book"])
    assert html.select_one("link[rel=canonical]")["href"] == f"{site}chapters/proof_tests.html"
    links = " ".join(a["href"] for a in html.select("a[href]"))
    assert "mybinder.org/v2/gh/OWNER/NAME/main" in links
    assert "https://github.com/OWNER/NAME/blob/main/chapters/proof_tests.ipynb" in links
    assert "colab" not in links and "NAME.git" not in links
    download = (tmp_path / "_build/html/_sources/chapters/proof_tests.ipynb").read_text()
    assert f"{site}chapters/" in download and downloads.UNPUBLISHED not in download


@pytest.mark.site
def test_details_that_are_not_given_are_not_made_up(tmp_path):
    build(tmp_path, BARE)
    html, tags = page(tmp_path, "cite")
    assert html.blockquote.text.strip() == "R&D group (no date). A Book. Version 1.10."
    assert set(tags) == {"citation_title", "citation_author", "citation_language"}
    assert not re.search("year|doi|url", html.select_one(".highlight-bibtex").text)
    html, _ = page(tmp_path, "proof_tests")
    assert not re.search(r'canonical|mybinder|github\.com|\.pdf"', str(html))


@pytest.mark.parametrize("path", sorted(ROOT.glob("chapters/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_reads_well_in_the_repository_and_as_a_download(path):
    assert not re.search(r"\{(cite|glue)", path.read_text(encoding="utf-8"))
    download = downloads.converted(path, "https://example.org/")
    text = "\n".join(cell.source for cell in download.cells if cell.cell_type == "markdown")
    assert re.findall(r"\[[^\]$]+\]\((?!https://|#)[\w./#-]+\.\w+[^)]*\)|data-cite", text) == []
    assert "https://example.org/" in json.dumps(download.cells[0])
