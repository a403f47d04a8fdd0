"""Download a notebook from the built site, and run it where nothing of the book is installed."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import sync_playwright

import relcore
from tests.book.releases import RELEASES, ROOT
from tools import chromium, edition
from tools.downloads import UNPUBLISHED, install_cell
from tools.serve import SITE, running

pytestmark = pytest.mark.install


def test_a_download_installs_the_sites_own_wheel_without_pip_and_runs(tmp_path):
    env = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    env["PATH"] = f"{tmp_path / 'env/bin'}{os.pathsep}{env['PATH']}"
    env["PIP_CONSTRAINT"] = str(ROOT / "tools/locks/dev.txt")

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True)

    run(sys.executable, "-m", "venv", "--without-pip", "env")
    outside = sys.executable, "-m", "pip", "--python", "env/bin/python"
    run(*outside, "install", "ipykernel", "nbclient")
    path = tmp_path / "mine.ipynb"
    with running(SITE.parent) as address:
        site = f"{address}/{SITE.name}/"
        with sync_playwright() as playwright:
            page = chromium.launch(playwright).new_page()
            page.goto(f"{site}chapters/mine.html")
            page.locator(".dropdown-download-buttons > button").click()
            with page.expect_download() as download:
                page.locator("a.btn-download-source-button").click()
            assert download.value.suggested_filename == path.name
            download.value.save_as(path)
        text = path.read_text(encoding="utf-8")
        if published := edition.read(ROOT / "CITATION.cff").site:  # that site is not this one
            text = text.replace(published, site)
            path.write_text(text, encoding="utf-8")
        assert f"{site}chapters/tools.html" in text and UNPUBLISHED not in text
        run("env/bin/jupyter-execute", "--inplace", path.name)
    installed = run(*outside, "freeze", "--all")
    assert f"relcore @ {site}relcore-" in installed and "\npip==" not in installed
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def first_cell(python, site, folder, before="", after="", **settings):
    """Run a download's first cell with no package index, and return all that it says."""
    env = {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "HOME": str(folder), **settings}
    command = [python, "-c", "\n".join([before, install_cell(f"{site}/").source, after])]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    return done.stdout + done.stderr


@pytest.fixture
def python(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"], check=True)
    return tmp_path / "env/bin/python"


def test_an_environments_own_pip_is_used(python, tmp_path):
    subprocess.run([python, "-m", "ensurepip"], check=True)
    served = tmp_path / "site"
    served.mkdir()
    for file in [SITE / "wheel.txt", *SITE.glob("relcore-*.whl")]:  # but no pip to borrow
        (served / file.name).symlink_to(file)
    with running(served) as site:
        assert first_cell(python, site, tmp_path, PIP_NO_DEPS="1") == ""
    assert list(tmp_path.glob("env/lib/*/site-packages/relbook"))


def test_a_site_that_does_not_answer_is_named(python, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        site = f"http://127.0.0.1:{closed.getsockname()[1]}"
        shown = first_cell(python, site, tmp_path)
    assert "Connection refused" in shown and f"that {site}/ opens" in shown
    assert shown.count("Traceback") == 1


def test_the_installers_reason_is_shown(python, tmp_path):
    with running(SITE) as site:
        shown = first_cell(python, site, tmp_path)
    assert "No matching distribution found for" in shown and "you are online" in shown


def system_python(home):
    """Make a home for a Python that is no virtual environment. Return its standard library."""
    standard = Path(sysconfig.get_path("stdlib"))
    copy = home / standard.relative_to(sys.base_prefix)
    copy.mkdir(parents=True)
    for part in standard.iterdir():
        if part.name not in ("site-packages", "EXTERNALLY-MANAGED"):
            (copy / part.name).symlink_to(part)
    return copy


def test_an_externally_managed_python_is_left_alone_and_the_reader_told_what_to_do(tmp_path):
    copy = system_python(tmp_path / "home")
    (copy / "EXTERNALLY-MANAGED").write_text("[externally-managed]\nError=Ask the system.\n")
    with running(SITE) as site:
        python = Path(sys.executable).resolve()
        shown = first_cell(python, site, tmp_path, PYTHONHOME=str(tmp_path / "home"))
    assert "Ask the system." in shown and "Jupyter in a virtual environment" in shown


# The checkout's NumPy and SciPy, after whatever the Python under test holds.
LEND = f"import sys; sys.path.append({sysconfig.get_path('purelib')!r})"
IN_USE = f"{LEND}\nimport relbook, relcore\nprint(relcore.__version__)"
TODAY = f"{relcore.__version__}\n"


def install_release(python, tree, *options):
    """Install a release without its dependencies."""
    wheel = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", "dist"]
    subprocess.run(wheel, cwd=tree, check=True, capture_output=True)
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", *options]
    subprocess.run([*pip, *tree.glob("dist/*.whl")], check=True, capture_output=True)


@pytest.mark.parametrize("version", RELEASES)
def test_an_older_library_is_brought_up_to_date(released, python, tmp_path, version):
    install_release(python, released(version))
    with running(SITE) as site:
        assert first_cell(python, site, tmp_path, after=IN_USE, PIP_NO_DEPS="1") == TODAY
    assert first_cell(python, site, tmp_path, after=IN_USE) == TODAY  # the site is not asked again


def test_a_later_library_is_left_alone(python, tmp_path):
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "relbook.py").touch()
    (packages / "relcore-0.10.0.dist-info").mkdir()
    (packages / "relcore-0.10.0.dist-info/METADATA").write_text("Name: relcore\nVersion: 0.10.0\n")
    with running(SITE) as site:
        assert first_cell(python, site, tmp_path) == ""  # an installation would fail here


def test_an_older_library_that_is_in_use_asks_for_a_restart(released, python, tmp_path):
    install_release(python, released("0.3"))
    with running(SITE) as site:
        shown = first_cell(python, site, tmp_path, before=IN_USE, PIP_NO_DEPS="1")
        assert shown.startswith("0.3.0") and "Restart the kernel" in shown
        assert first_cell(python, site, tmp_path, after=IN_USE) == TODAY


@pytest.mark.parametrize(
    ("version", "message"), [("0.2", "The library is too old."), ("0.3", "may be too old")]
)
def test_a_checkout_is_left_alone(released, python, tmp_path, version, message):
    lent = {"PYTHONPATH": sysconfig.get_path("purelib")}  # for hatchling
    pip = [python, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "-I", "-e"]
    subprocess.run([*pip, released(version)], env=lent, check=True, capture_output=True)
    with running(SITE) as site:
        shown = first_cell(python, site, tmp_path, PIP_NO_DEPS="1")
    assert message in shown and "run: pip install -e ." in shown
    (installed,) = tmp_path.glob("env/lib/*/site-packages/relcore-*")
    assert installed.name == f"relcore-{version}.0.dist-info"

    subprocess.run([*pip, ROOT], env=lent, check=True, capture_output=True)
    shutil.rmtree(installed)  # -I, which spares the lender's copy, leaves this behind
    assert first_cell(python, site, tmp_path, after=IN_USE) == TODAY


@pytest.mark.parametrize("shared", [None, "0.3"])
def test_a_library_put_in_a_new_user_folder_imports_at_once(released, tmp_path, shared):
    packages = system_python(tmp_path / "home") / "site-packages"
    packages.mkdir()
    if shared:
        install_release(sys.executable, released(shared), "--target", packages)
    # pip chooses the user's folder where it cannot write to the shared one. Root always can.
    settings = {"PYTHONHOME": str(tmp_path / "home"), "PIP_USER": "1", "PIP_NO_DEPS": "1"}
    with running(SITE) as site:
        python = Path(sys.executable).resolve()
        assert first_cell(python, site, tmp_path, after=IN_USE, **settings) == TODAY
    assert list(tmp_path.glob(".local/lib/*/site-packages/relbook"))
