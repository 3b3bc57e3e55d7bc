"""The form and the displays in JupyterLab, on the loopback address, in headless Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
import zipfile
from dataclasses import replace

import nbformat
import pytest
from made_up_fit import made_up_fit
from nbformat import v4
from playwright.sync_api import expect

import pcsr
from pcsr.paper import NOTEBOOKS

PASTED = "0\t0.45\n10\t0.44\n30\t0.40\n100\t0.3\n300\t0.2\n1000\t0.15\n15000\t0.08"
AWKWARD = r"<b>loam</b> at $5 or $6, \(x\)"
PATIENCE = 240_000  # In ms. The first search on a machine is compiled.
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
CLIPPED = """() => [...document.querySelectorAll(".jp-OutputArea, .jp-OutputArea *")]
    .filter(e => e.checkVisibility() && e.clientWidth > 1 && !e.closest("mjx-container, textarea"))
    .filter(e => getComputedStyle(e).overflowX != "visible" && e.scrollWidth > e.clientWidth + 2)
    .map(e => e.textContent.slice(0, 60))"""


@pytest.fixture(scope="module")
def browser(browser):
    """Like the other tests' Chromium, except that it can reach the loopback address."""
    program = next(
        filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser")))
    )
    rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    flags = ["--disable-gpu", "--disable-quic", "--no-proxy-server", rules]
    return browser.browser_type.launch(executable_path=program, args=flags)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Its folder and a notebook's address. It has none of the user's settings, and asks no host."""
    home, root = tmp_path_factory.mktemp("jupyter"), tmp_path_factory.mktemp("notebooks")
    for name, values in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    token = secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(folders, str(home)) | {"JUPYTER_TOKEN": token}
    environment["JUPYTERLAB_SETTINGS_DIR"] = str(home / "settings")
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", "--port=0", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.news_url=None", "--ServerApp.jpserver_extensions=jupyter_lsp=False"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with subprocess.Popen(command, cwd=root, env=environment) as server:
        try:
            deadline = time.monotonic() + 120
            while not any(home.glob("jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline
                time.sleep(0.1)
            port = json.loads(next(home.glob("jpserver-*.json")).read_text())["port"]
            yield root, f"http://127.0.0.1:{port}/doc/tree/{{}}?reset&token={token}"
        finally:
            server.terminate()


def opened(browser, lab, name, notebook, theme="light"):
    root, address = lab
    nbformat.write(notebook, root / name)
    page = browser.new_page(viewport={"width": 1100, "height": 900}, color_scheme=theme)
    page.set_default_timeout(PATIENCE)
    page.goto(address.format(name))
    return page


def downloaded(page, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(folder)
    return folder / download.value.suggested_filename.removesuffix(".zip")


def test_a_reader_uploads_pastes_and_downloads(browser, lab, tmp_path):
    notebook = nbformat.read(NOTEBOOKS / "your_soil.ipynb", as_version=4)
    next(c for c in notebook.cells if c.cell_type == "code").source += "\niterations = 1"
    page = opened(browser, lab, "your_soil.ipynb", notebook)
    page.get_by_text("(ipykernel) | Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    form = page.locator(".widget-vbox").first
    fit, results = form.get_by_role("button", name="Fit", exact=True), form.locator("img, a")

    def upload(name, text):
        with page.expect_file_chooser() as chooser:
            form.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
        form.get_by_text(name, exact=True).wait_for()

    upload("my loam.csv", "h (cm),theta\n" + PASTED.replace("\t", ","))
    fit.click()
    folder = downloaded(page, tmp_path)
    ours, theirs = pcsr.load(folder), pcsr.load(folder / "our_rerun")
    assert (folder.name, ours.name, ours.unit) == ("my loam_fit", "my loam", "cm")
    assert (theirs.settings["variant"], theirs.data_sha256) == ("physics_mode", ours.data_sha256)
    assert (folder / "report.html").is_file()
    expect(form).to_contain_text("The default fit is proved")
    expect(form.locator("img")).to_have_count(3)
    expect(form.locator(".pcsr math").first).to_be_visible()
    page.evaluate("document.querySelectorAll('.pcsr details').forEach(d => d.open = true)")
    assert page.evaluate(CLIPPED) == []

    upload("bad.csv", "<b>hello</b>")
    expect(results).to_have_count(0)
    fit.click()
    expect(form.get_by_role("alert")).to_contain_text("Not fitted: bad.csv: no line has two")
    expect(form.get_by_role("alert")).to_contain_text("<b>hello</b>")

    form.locator("textarea").fill(PASTED)
    expect(form).not_to_contain_text("bad.csv")
    form.get_by_label("Suction in").select_option(label="hPa")
    fit.click()
    assert pcsr.load(downloaded(page, tmp_path)).unit == "hPa"
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    page.close()


def test_an_untrusted_notebook_is_typeset_keeps_text_as_text_and_opens_the_manual(browser, lab):
    root, _ = lab
    shutil.copytree(NOTEBOOKS.parent / "book", root / "book")
    (root / "notebooks").mkdir()
    fit = made_up_fit()
    things = (fit, fit.sample, pcsr.Family.load("unsoda_4"))
    pages = (replace(thing, name=AWKWARD, notes=(AWKWARD,))._repr_html_() for thing in things)
    outputs = [v4.new_output("display_data", {"text/html": html}) for html in pages]
    notebook = nbformat.read(NOTEBOOKS / "conductivity.ipynb", as_version=4)
    notebook.cells[1:] = [v4.new_code_cell(outputs=outputs)]
    page = opened(browser, lab, "notebooks/untrusted.ipynb", notebook, "dark")
    page.locator(".pcsr").last.locator("mjx-container").first.wait_for()
    assert page.locator(".pcsr style").count() == 0
    assert page.locator(".pcsr > strong, .pcsr li").all_text_contents() == [AWKWARD] * 6
    expect(page.locator(".pcsr img:visible")).to_have_count(3)
    expect(page.locator(".pcsr .equation:visible")).to_have_count(0)
    assert page.evaluate(CLIPPED) == []

    expect(page.get_by_role("link", name="Mualem (1976)")).to_be_visible()
    page.get_by_role("link", name="The manual").click()
    manual = page.locator(".jp-MarkdownViewer")
    expect(manual.get_by_role("heading", name="Conductivity").first).to_be_visible(timeout=30_000)
    page.close()
