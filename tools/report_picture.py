"""Make docs/images/report.png, the picture of the top of the Spanish mackerel report.

    python tools/report_picture.py

It needs playwright, and chromium on PATH.
"""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import fishstock
from fishstock import report

ROOT = Path(__file__).parents[1]
WIDTH, SCALE = 920, 1.25


def screenshot(page_file: Path, chromium: str) -> bytes:
    """Return the page down to the end of its Kobe plot."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-lcd-text"])
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=SCALE)
        page.goto(page_file.as_uri())
        bottom = page.locator("#figure-2 .panels").evaluate("panels => panels.getBoundingClientRect().bottom")
        return page.screenshot(full_page=True, clip={"x": 0, "y": 20, "width": WIDTH, "height": bottom - 20})


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("Put chromium on PATH.")
    assessment = fishstock.assess(fishstock.load(ROOT / "examples" / "spanish-mackerel" / "stock.toml"))
    with tempfile.TemporaryDirectory() as folder:
        page_file = Path(folder) / "report.html"
        report.write_report(assessment, page_file)
        picture = Image.open(io.BytesIO(screenshot(page_file, chromium))).convert("RGB")
    target = ROOT / "docs" / "images" / "report.png"
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(target, optimize=True)
    print(f"Wrote {target}")


if __name__ == "__main__":
    main()
