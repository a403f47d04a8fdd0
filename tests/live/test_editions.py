"""Work that a reader stored under a release opens, runs and downloads on today's site."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from playwright.sync_api import expect

import relcore
from tests.book.releases import ROOT, unpack
from tests.live import reader
from tools.live import driver
from tools.serve import SITE, running

pytestmark = pytest.mark.live

IMPORTS = {
    "0.2": "from relcore import book",
    "0.3": "import relbook as book",
    "0.4": "import relbook as book",
}
MY_LINE = 'print("Edition", rc.__version__, book.read_table("mine.csv")["time"].sum())'


def released_live_site(version, folder, site):
    """Build the live site of a release, by its own code, for one notebook."""
    tree = unpack(version, folder)
    lock = "tools/locks/live.txt"
    if (tree / lock).read_bytes() == (ROOT / lock).read_bytes():
        (tree / ".venv").symlink_to(ROOT / ".venv")
    else:
        subprocess.run(["make", ".venv/live/ready"], cwd=tree, check=True)
    (site / "chapters").mkdir(parents=True)
    (site / "chapters/proof_tests.html").write_text('<article class="bd-article"></h1>')
    script = (
        "import os, sys; from pathlib import Path; from tools.live.__main__ import build; "
        "given = os.environ.get('PYODIDE'); "
        "build(Path(sys.argv[1]), [Path('chapters/proof_tests.ipynb')], given and Path(given))"
    )
    env = os.environ | {"PYTHONPATH": str(tree)}
    subprocess.run([sys.executable, "-c", script, site], cwd=tree, env=env, check=True)


@pytest.mark.parametrize("version", IMPORTS)
def test_work_stored_under_a_release_opens_on_todays_site(profile, tmp_path, version):
    served, records = tmp_path / "site", tmp_path / "mine.csv"
    released_live_site(version, tmp_path / "released", served)
    (served / "live/static/pyodide/pyodide.js").unlink()  # nothing is run there
    records.write_text("Time;Failed\n1,5;1\n2,25;0\n", encoding="utf-16")
    with running(served) as site:
        with reader.visit(profile, site, "proof_tests") as page, profile.new_page() as files:
            files.goto(f"{site}/live/tree/index.html")
            reader.upload(files, records)
            reader.add_line(page, IMPORTS[version], MY_LINE)
            page.keyboard.press("Control+s")
            page.wait_for_timeout(reader.STORING)
            saved = [cell["source"] for cell in driver.cells(page)]

        shutil.rmtree(served / "live")
        shutil.copytree(SITE / "live", served / "live", copy_function=shutil.copy)  # dated now
        page = reader.visit(profile, site, "proof_tests")
        assert [cell["source"] for cell in driver.cells(page)] == saved
        reader.choose(page, "Run", "Run All Cells")
        notebook = page.locator(".jp-Notebook")
        expect(notebook).to_contain_text(f"Edition {relcore.__version__} 3.75")
        reader.wait_for_the_run(page)
        expect(page.locator(".jp-OutputArea", has_text="PFDavg").first).to_be_attached()
        expect(notebook).not_to_contain_text("Traceback")
        assert page.url.endswith("=proof_tests.ipynb")

        copy = nbformat.read(reader.download(page, tmp_path), as_version=4)
        text = "".join(cell.source for cell in copy.cells)
        assert copy.cells[0].id == "install" and MY_LINE in text and "](../" not in text
        editor = reader.open_listed(reader.open_the_list(page), "mine.csv")
        expect(editor.locator(".cm-line").nth(2)).to_have_text("2,25;0")
