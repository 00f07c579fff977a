"""Drives the page of `trialbook app` in Chromium, from an empty folder to the report.

Its arguments are the page's address and the app's folder. It fails on any console error, and on
any request to another origin.
"""

import shutil
import sys
from pathlib import Path

import openpyxl
from playwright.sync_api import BrowserContext, Locator, Page, expect, sync_playwright

# The limit only keeps a fault from hanging.
PATIENCE_MS = 120_000
# A solver whose first two trials end, and whose others wait for the file `open`. So the run is
# still going when it is stopped, however fast the machine.
WAITING_SOLVER = """\
for n in 1 2; do mkdir ../ticket$n 2>/dev/null && echo 900 && exit; done
until [ -e ../open ]; do sleep 0.05; done
echo 800
"""
MARKUP = "<img src=x onerror=alert(1)>"


def save(path: Path, values: dict[str, object], rows: list[list[str]]) -> dict[str, str]:
    """Changes settings and adds rows, saving by a rename as Excel does. Gives the changed cells."""
    book = openpyxl.load_workbook(path)
    sheet, cells = book["Study"], {}
    for name, value in values.items():
        label = next(cell for row in sheet.iter_rows() for cell in row if cell.value == name)
        cell = label.offset(column=1)
        cell.value, cells[name] = value, cell.coordinate
    for row in rows:
        sheet.append(row)
    book.save(path.with_name("draft"))
    path.with_name("draft").replace(path)
    return cells


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name)


def expect_state(page: Page, heading: str) -> None:
    expect(page.locator("#status-heading")).to_have_text(heading)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), heading


def agree(page: Page) -> None:
    expect(page.get_by_role("dialog").locator("pre")).to_have_text("sh wait.sh")
    button(page, "I agree").press("Enter")


def drive(context: BrowserContext, address: str, folder: Path) -> None:
    page = context.new_page()
    page.goto(address)
    expect(page.get_by_role("heading", level=1)).to_have_text("Welcome to trialbook")
    page.keyboard.press("Tab")
    expect(button(page, "From a template")).to_be_focused()
    page.keyboard.press("Enter")
    page.get_by_label("Name of the study").fill("first")
    page.keyboard.press("Enter")
    expect_state(page, "Ready to run")
    expect(page.locator("#status-text")).to_contain_text("It takes up to about")

    study = folder / "first.xlsx"
    cell = save(study, {"replicates": MARKUP}, [])["replicates"]
    expect_state(page, "One thing to correct")
    expect(page.locator("#errors .cell")).to_have_text(cell)
    expect(page.locator("#errors")).to_contain_text(MARKUP)

    (folder / "wait.sh").write_text(WAITING_SOLVER)
    small: dict[str, object] = {"replicates": 4, "confirmation": 4, "budget": 200}
    save(study, small, [["solver", "command"], ["command", "sh wait.sh"]])
    expect_state(page, "Ready to run")
    button(page, "Run the study").press("Enter")
    agree(page)
    expect_state(page, "Running")
    expect(button(page, "Stop")).to_be_focused()
    expect(page.locator(".legend")).to_contain_text("command: 900")

    page.close()
    page = context.new_page()
    page.goto(address)
    page.get_by_role("link", name="Show it").press("Enter")
    expect_state(page, "Running")
    expect(page.get_by_role("img", name="Best cost so far")).to_be_visible()
    button(page, "Stop").press("Enter")
    expect_state(page, "Stopped")
    expect(button(page, "Carry on")).to_be_focused()

    (folder.parent / "open").touch()
    page.keyboard.press("Enter")
    agree(page)
    expect_state(page, "The report is ready")
    report = page.frame_locator("iframe")
    expect(report.locator("h1")).to_contain_text("first")
    expect(report.locator("svg").first).to_be_attached()


def main(address: str, folder: Path) -> None:
    origin = address.partition("?")[0]
    faults: list[str] = []
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        context = browser.new_context(viewport={"width": 360, "height": 740})
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", lambda it: faults.append(it.text) if it.type == "error" else None)
        context.on("weberror", lambda it: faults.append(str(it.error)))
        context.on(
            "request", lambda it: None if it.url.startswith(origin) else faults.append(it.url)
        )
        drive(context, address, folder)
        browser.close()
    assert not faults, faults


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
