"""Files go into the live site, are corrected there, and come out again."""

import re
import subprocess
import sys

import nbformat
import pytest
from playwright.sync_api import expect

from tests.live import reader
from tools import chromium

pytestmark = pytest.mark.live

SHEET = "Gerät;Time;Failed\r\nSüd;1,5;1\r\nNord;2,25;0"
UPLOADS = {
    "plain.csv": SHEET.encode("utf-8"),
    "excel.csv": SHEET.encode("utf-8-sig"),
    "western.csv": SHEET.encode("cp1252"),
    "unicode.txt": SHEET.encode("utf-16"),
    "unmarked.CSV": SHEET.encode("utf-16-be"),
    "cyrillic.tsv": "Насос\tTime\nЮг\t1,5\nNord\t2,25".encode("cp1251"),
}


def add_a_row(editor, row):
    editor.locator(".cm-content").click()
    editor.keyboard.press("Control+End")
    editor.keyboard.type(f"\n{row}")


def uploaded(page, folder, name):
    """Upload one of the sheets, and return the list of files."""
    (folder / name).write_bytes(UPLOADS[name])
    files = reader.open_the_list(page)
    reader.upload(files, folder / name)
    return files


def test_uploads_open_as_rows_and_reach_python_byte_for_byte(context, site, tmp_path):
    page = reader.visit(context, site, "index")
    files = reader.open_the_list(page)
    for name, content in UPLOADS.items():
        (tmp_path / name).write_bytes(content)
        reader.upload(files, tmp_path / name)
        with reader.open_listed(files, name) as editor:
            lines = editor.locator(".cm-line")
            expect(lines).to_have_count(3)
            expect(lines.last).to_contain_text(re.compile(r"^Nord.2,25"))
            if name != "cyrillic.tsv":
                expect(lines.first).to_have_text("Gerät;Time;Failed")
    shown = reader.run_new_cell(page, f"print([open(n, 'rb').read().hex() for n in {[*UPLOADS]}])")
    expect(shown).to_have_text(str([content.hex() for content in UPLOADS.values()]))

    add_a_row(reader.open_listed(files, "unicode.txt"), "West;10;1")
    page.wait_for_timeout(reader.STORING)
    code = "import relbook; print('Sum', relbook.read_table('unicode.txt')['time'].sum())"
    expect(reader.run_new_cell(page, code)).to_contain_text("Sum 13.75")


@pytest.mark.parametrize(
    ("name", "row", "added"),
    [
        ("excel.csv", "Île;3;1", "\r\nÎle;3;1".encode()),
        ("western.csv", "Île €;3;1", "\r\nÎle €;3;1".encode("cp1252")),
        ("unmarked.CSV", "Юг;3;1", "\r\nЮг;3;1".encode("utf-16-be")),
        ("cyrillic.tsv", "3", b"\n3"),
    ],
    ids=["utf-8", "cp1252", "utf-16", "cp1251"],
)
def test_a_correction_changes_no_other_byte(profile, idle_site, tmp_path, name, row, added):
    files = uploaded(reader.visit(profile, idle_site, "index"), tmp_path, name)
    editor = reader.open_listed(files, name)
    add_a_row(editor, row)
    assert reader.download(editor, tmp_path).read_bytes() == UPLOADS[name] + added
    assert reader.download_listed(files, name, tmp_path).read_bytes() == UPLOADS[name] + added


def test_a_character_that_a_file_cannot_hold_is_named_and_can_be_deleted(
    profile, idle_site, tmp_path
):
    files = uploaded(reader.visit(profile, idle_site, "index"), tmp_path, "western.csv")
    editor = reader.open_listed(files, "western.csv")
    add_a_row(editor, "3λ")
    expect(editor.locator(".jp-Dialog")).to_contain_text("cannot hold “λ”. Delete that character")
    editor.locator(".jp-Dialog-button").click()
    editor.locator(".cm-content").click()
    editor.keyboard.press("Control+End")
    editor.keyboard.press("Backspace")
    editor.wait_for_timeout(reader.STORING)
    saved = reader.download_listed(files, "western.csv", tmp_path)
    assert saved.read_bytes() == UPLOADS["western.csv"] + b"\r\n3"


def test_a_file_can_be_dropped_on_the_list(profile, idle_site, tmp_path):
    (tmp_path / "dropped.csv").write_bytes(UPLOADS["western.csv"])
    files = reader.open_the_list(reader.visit(profile, idle_site, "index"))
    box = reader.listed(files, "badia.ipynb").bounding_box()
    data = {"items": [], "files": [str(tmp_path / "dropped.csv")], "dragOperationsMask": 1}
    mouse = profile.new_cdp_session(files)
    for step in "dragEnter", "dragOver", "drop":
        mouse.send("Input.dispatchDragEvent", {"type": step, "data": data, "x": 300, "y": box["y"]})
    saved = reader.download_listed(files, "dropped.csv", tmp_path / "saved")
    assert saved.read_bytes() == UPLOADS["western.csv"]


def test_over_plain_http_the_reader_is_told_why_an_upload_cannot_be_read(profile, site, tmp_path):
    page = reader.visit(profile, site.replace("127.0.0.1", chromium.HOST), "index")
    uploaded(page, tmp_path, "plain.csv")
    shown = reader.run_new_cell(page, "import relbook; relbook.read_table('plain.csv')")
    expect(shown).to_contain_text("HTTPS")
    expect(shown).not_to_contain_text("/home/pyodide")
    page.wait_for_timeout(reader.STORING)
    expect(reader.reload(page).locator(".jp-Notebook")).to_contain_text("HTTPS")


def test_a_download_holds_what_is_on_screen_and_runs_in_jupyter_and_back_on_the_site(
    context, site, tmp_path
):
    page = reader.visit(context, site, "proof_tests")
    files = reader.open_the_list(page)
    reader.add_line(page, "import relcore", "print('My own', 6 * 7)")
    path = reader.download(page, tmp_path)
    page.wait_for_timeout(reader.STORING)
    from_the_list = reader.download_listed(files, path.name, tmp_path / "listed")
    notebook = nbformat.read(path, as_version=nbformat.NO_CONVERT)
    assert notebook.cells == nbformat.read(from_the_list, as_version=4).cells
    assert path.name == "proof_tests.ipynb"
    nbformat.validate(notebook)
    page.close()

    assert f'install_relcore("{site}/", ' in notebook.cells[0].source
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert "runs in your browser" not in prose
    links = set(re.findall(r"\]\(((?!#|https://)[^)]*)\)", prose))
    assert f"{site}/chapters/proof_tests.html" in links
    assert [link for link in links if not context.request.get(link).ok] == []
    jupyter = [sys.executable, "-m", "jupyter", "execute", "--inplace", path]
    subprocess.run(jupyter, check=True)
    assert "My own 42" in path.read_text(encoding="utf-8")

    from_the_list.rename(tmp_path / "again.ipynb")
    reader.upload(files, tmp_path / "again.ipynb")
    page = reader.with_text(reader.open_listed(files, "again.ipynb"))
    reader.choose(page, "Run", "Run All Cells")
    expect(page.locator(".jp-Notebook")).to_contain_text("My own 42")
    cells = nbformat.read(reader.download(page, tmp_path / "listed"), as_version=4).cells
    assert [cell.source for cell in cells] == [cell.source for cell in notebook.cells]
