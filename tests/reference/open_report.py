"""Opens each report.html in Chromium, and prints a line for each fault, then their number."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

CLIPPED = """() => [...document.querySelectorAll("svg text")].filter((text) => {
    const inner = text.getBoundingClientRect();
    const outer = text.closest("svg").getBoundingClientRect();
    return inner.left < outer.left - 2 || inner.right > outer.right + 2;
}).map((text) => text.textContent)"""
BROKEN_LINKS = """() => [...document.links].map((link) => link.hash)
    .filter((hash) => !document.getElementById(hash.slice(1)))"""


def sorting_faults(page: Page) -> list[str]:
    table = page.locator("#trials table")
    column = table.locator("th").all_text_contents().index("Seed")
    cells = table.locator(f"td:nth-child({column + 1})")
    seeds = cells.all_text_contents()
    rising = sorted(seeds, key=int)
    if rising in (seeds, sorted(seeds)):
        return ["these seeds cannot show that numbers sort by value"]
    button = table.locator("th button").nth(column)
    faults = []
    for key, expected in [("Enter", rising), ("Space", rising[::-1]), (None, seeds)]:
        if key:
            button.press(key)
        else:
            button.click()
        if cells.all_text_contents() != expected:
            faults.append(f"wrong order after {key or 'a click'}")
    return faults


def faults_of(browser: Browser, address: str) -> list[str]:
    faults: list[str] = []
    requests: list[str] = []
    page = browser.new_page(viewport={"width": 1366, "height": 700})
    page.on("console", lambda message: faults.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: faults.append(f"script: {error}"))
    page.on("dialog", lambda dialog: faults.append(f"dialog: {dialog.message}"))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    if page.evaluate("getComputedStyle(document.querySelector('nav')).position") != "sticky":
        faults.append("the style sheet is not applied")
    faults += [f"clipped: {text}" for text in page.evaluate(CLIPPED)]
    faults += [f"broken link: {link}" for link in page.evaluate(BROKEN_LINKS)]
    faults += sorting_faults(page)
    page.set_viewport_size({"width": 360, "height": 700})
    if page.evaluate("document.documentElement.scrollWidth") > 360:
        faults.append("wider than a narrow window")
    if requests != [address]:
        faults.append(f"requests: {requests}")
    page.close()
    return faults


def main(paths: list[str]) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=["--disable-background-networking", "--disable-component-update"],
        )
        for path in paths:
            for fault in faults_of(browser, Path(path).resolve().as_uri()):
                print(f"{path}: {fault}")
        browser.close()
    print(f"{len(paths)} checked")


if __name__ == "__main__":
    main(sys.argv[1:])
