"""Run does what it says at any moment, and the page tells the reader what went wrong."""

import re

import pytest
from playwright.sync_api import expect

from tests.live import reader
from tests.live.outputs import stored, texts
from tools.live import driver
from tools.serve import SITE

pytestmark = pytest.mark.live

IPAD = """
Object.defineProperty(navigator, "platform", { value: "MacIntel" });
Object.defineProperty(navigator, "maxTouchPoints", { value: 5 });
"""
TRACES = """print(
    "unloaded:", {"scipy.stats", "pandas", "matplotlib.mathtext", "relcore", "relbook"}
    - set(__import__("sys").modules),
    "names:", set(globals()) - set(get_ipython().user_ns_hidden),
    "inputs:", len(In[1:]), "results:", Out, repr(_),
)"""


def assert_warm_and_untouched(page):
    reader.wait_for_status(page, "Ready")
    shown = reader.run_new_cell(page, TRACES)
    expect(shown).to_have_text("unloaded: set() names: set() inputs: 1 results: {} ''")


def hold_back_the_kernel(host):
    """Stall the script that makes a kernel, as a slow connection would."""
    scripts = (SITE / "live/extensions/@jupyterlite").rglob("*.js")
    (script,) = (s for s in scripts if "initRemoteOptions" in s.read_text(encoding="utf-8"))
    host.faults[script.name] = "hang"


def test_the_button_then_an_edit_then_run_all_before_there_is_a_kernel(profile, host):
    page = profile.new_page()
    page.goto(f"{host.site}/chapters/hamdaoui.html")
    hold_back_the_kernel(host)
    page.get_by_role("link", name="Run in your browser").click()
    reader.add_line(reader.with_text(page), "outage_cost =", "outage_cost = 9")
    reader.choose(page, "Run", "Run All Cells")
    expect(reader.cell(page, "outage_cost =")).to_contain_text("[*]")
    assert page.workers == []
    host.mend()

    reader.wait_for_the_run(page)
    expect(page.locator(".jp-mod-active .jp-OutputArea")).to_be_in_viewport(ratio=0.9)
    assert "answer" in page.evaluate(
        "jupyterapp.shell.currentWidget.content.activeCell.model.metadata.tags"
    )
    table = page.locator(".jp-OutputArea-output", has_text="Table 3.1.").first
    expect(table).to_contain_text("not the paper's")
    # At T = 0 every repair, of mean 4, is an outage: C = (0.1 + 0.5 + 9) / 4 in place of 1.4.
    expect(table).to_contain_text(re.compile(r"1400\s*2400"))


def test_run_all_ends_at_the_first_error_and_once_it_is_mended_at_the_answer(context, site):
    page = reader.visit(context, site, "proof_tests")
    broken = reader.add_cell(page, "misspelt")
    reader.choose(page, "Run", "Run All Cells")
    message = broken.get_by_text("name 'misspelt' is not defined")
    expect(message).to_be_in_viewport()
    reader.wait_for_the_run(page)
    expect(message).to_be_in_viewport()

    reader.add_line(page, "misspelt", "")
    page.keyboard.press("Control+Home")
    page.keyboard.type("# ")
    reader.choose(page, "Run", "Run All Cells")
    reader.wait_for_the_run(page)
    expect(page.locator(".jp-OutputArea", has_text="PFDavg").first).to_be_in_viewport(ratio=0.9)


def test_stop_offers_the_restart_that_ends_a_long_run(context, site):
    page = reader.visit(context, site, "index")
    endless = reader.run_new_cell(page, "print('begun')\nwhile True: pass")
    expect(endless).to_have_text("begun")
    stop = page.locator("[data-command='notebook:interrupt-kernel']").first
    stop.click()
    reader.press(page, "Keep running")
    expect(reader.cell(page, "while True")).to_contain_text("[*]")
    stop.click()
    reader.press(page, "Restart")
    expect(reader.run_new_cell(page, "6 * 7")).to_contain_text("42")  # pressed as it restarts
    reader.wait_for_the_run(page)


def test_restart_and_run_all_during_the_warm_up_loses_nothing(context, site):
    page = reader.visit(context, site, "index")
    reader.wait_for_status(page, "Getting ready: loading")
    reader.choose(page, "Kernel", "Restart Kernel and Run All Cells…")
    reader.press(page, "Restart")
    reader.wait_for_status(page, "Getting ready: starting")
    requests = []
    context.on("request", lambda request: requests.append(request))
    expect(page.locator(".jp-OutputArea figure img")).to_be_in_viewport()
    reader.wait_for_the_run(page)
    reader.wait_for_status(page, "Ready")
    code = [cell for cell in driver.cells(page) if cell["cell_type"] == "code"]
    assert list(map(texts, code)) == list(map(texts, stored("index")))
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert sum("/scipy-" in r.url and not r.service_worker for r in requests) == 1


@pytest.mark.parametrize(
    "file", ["start.js", "pyodide.asm.js", "python_stdlib.zip", "pyodide-lock.json", "/micropip-"]
)
def test_a_file_that_python_needs_is_missed(profile, host, file):
    host.faults[file] = 503
    reader.wait_for_status(reader.visit(profile, host.site, "index"), "Python failed to start")


def test_a_failed_start_says_to_reload_and_that_mends_it(profile, host):
    host.faults["pyodide.asm.wasm"] = 503
    page = reader.visit(profile, host.site, "proof_tests")
    reader.add_line(page, "import relcore", "my_own = 1")
    reader.wait_for_status(page, "Python failed to start. Check your connection, then reload")
    page.wait_for_timeout(reader.STORING)
    host.mend()
    assert_warm_and_untouched(reader.reload(page))
    expect(reader.cell(page, "import relcore")).to_contain_text("my_own = 1")


def test_a_stall_says_so_and_waiting_ends_it_and_a_crash_says_so_too(profile, host):
    host.faults["pyodide.asm.wasm"] = "hang"
    page = reader.visit(profile, host.site, "index")
    reader.wait_for_status(page, "no progress for a minute. On a slow connection, wait.")
    host.mend()
    reader.wait_for_status(page, "Ready")
    reader.run_new_cell(page, "import os; os.abort()")
    reader.wait_for_status(page, "Python has crashed")


def test_a_failed_warm_up_says_so_and_blocks_nothing_and_a_restart_mends_it(profile, host):
    host.faults["/numpy-"] = 404
    page = reader.visit(profile, host.site, "index")
    reader.wait_for_status(page, "The libraries did not load")
    expect(reader.run_new_cell(page, "mine = 6 * 7; mine")).to_contain_text("42")
    host.mend()
    reader.choose(page, "Kernel", "Restart Kernel…")
    reader.press(page, "Restart")
    reader.wait_for_status(page, "Getting ready")
    assert_warm_and_untouched(page)


@pytest.mark.parametrize("ipad", [True, False])
def test_only_an_ipad_takes_pyodides_safe_path(context, site, ipad):
    if ipad:
        context.add_init_script(IPAD)
    page = reader.visit(context, site, "index")
    # On the safe path, Pyodide does without this pointer to a function.
    code = "import pyodide_js; print('safe:', not pyodide_js._module._PyEM_CountArgsPtr)"
    expect(reader.run_new_cell(page, code)).to_have_text(f"safe: {ipad}")
