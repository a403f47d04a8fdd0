"""What a reader does on the live site, with clicks, keys and the file chooser alone."""

from playwright.sync_api import expect

from tools.live.driver import PATIENCE

STORING = 3000  # milliseconds within which an edit is stored


def visit(context, site, name):
    """Open a notebook, and wait only until its text shows."""
    page = context.new_page()
    page.goto(f"{site}/live/notebooks/index.html?path={name}.ipynb")
    return with_text(page)


def note(page):
    """Return the opening note."""
    return page.locator(".jp-Notebook .jp-RenderedMarkdown").first


def with_text(page):
    page.set_default_timeout(120_000)
    note(page).wait_for()
    return page


def reload(page):
    """Reload a notebook. The test fails if the browser warns of unsaved changes."""
    warnings = []
    page.once("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    page.reload()
    assert warnings == []
    return with_text(page)


def choose(page, menu, item):
    page.locator(".lm-MenuBar-itemLabel").get_by_text(menu, exact=True).click()
    choose_item(page, item)


def choose_item(page, item):
    page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def press(page, button):
    """Press a button of the dialog that is open."""
    page.locator(".jp-Dialog-button").get_by_text(button, exact=True).click()
    expect(page.locator(".jp-Dialog")).to_have_count(0)


def cell(page, text):
    """Return the first cell of code that holds some text."""
    return page.locator(".jp-CodeCell", has=page.locator(".cm-content", has_text=text)).first


def add_line(page, text, line):
    """Type a line at the end of the first cell that holds ``text``."""
    cell(page, text).locator(".cm-content").click()
    page.keyboard.press("Control+End")
    page.keyboard.press("Enter")
    page.keyboard.type(line)


def add_cell(page, code):
    """Type code into a new cell under the opening note, and return that cell."""
    note(page).get_by_text("This notebook runs in your browser.").click()
    page.locator("[data-command='notebook:insert-cell-below']").first.click()
    new = page.locator(".jp-Cell").nth(1)
    new.locator(".cm-content").click()
    page.keyboard.insert_text(code)
    return new


def run_new_cell(page, code):
    """Run code in a new cell, and return the place of its output."""
    new = add_cell(page, code)
    page.keyboard.press("Shift+Enter")
    return new.locator(".jp-OutputArea")


def wait_for_status(page, text):
    expect(page.locator("#book-status[role=status]")).to_contain_text(text, timeout=PATIENCE)


def wait_for_the_run(page):
    """Wait until no cell is marked as running."""
    running = page.locator(".jp-InputPrompt", has_text="[*]")
    expect(running).to_have_count(0, timeout=PATIENCE)


def open_the_list(page):
    """Follow the opening note's link to the list of files."""
    link = note(page).get_by_text("the list of files")
    if not link.is_visible():
        note(page).locator("summary").click()
    with page.context.expect_page() as opened:
        link.click()
    opened.value.set_default_timeout(120_000)
    opened.value.locator(".jp-DirListing-item").first.wait_for()
    return opened.value


def listed(files, name):
    names = files.locator(".jp-DirListing-itemText")
    return names.get_by_text(name, exact=True)


def upload(files, path):
    with files.expect_file_chooser() as chooser:
        files.get_by_text("Upload", exact=True).click()
    chooser.value.set_files(path)
    expect(listed(files, path.name)).to_be_visible()


def open_listed(files, name):
    with files.context.expect_page() as opened:
        listed(files, name).dblclick()
    return opened.value


def download(page, folder):
    """Choose File → Download, and return the file."""
    with page.expect_download() as started:
        choose(page, "File", "Download")
    return _saved(started.value, folder)


def download_listed(files, name, folder):
    listed(files, name).click(button="right")
    with files.expect_download() as started:
        choose_item(files, "Download")
    return _saved(started.value, folder)


def _saved(download, folder):
    path = folder / download.suggested_filename
    download.save_as(path)
    return path
