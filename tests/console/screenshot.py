"""Takes the README's picture, for scripts/screenshot."""

import io
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import demo
from browser import Browser
from PIL import Image
from testbed.bed import Bed

with ExitStack() as stack:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    bed = Bed(folder, demo.REGION, demo.PEERS)
    stack.callback(bed.stop)
    demo.set_up(bed)
    alert = demo.post(bed)
    browser = Browser(folder / "chromium")
    stack.callback(browser.driver.quit)
    browser.resize(1440, 810)
    browser.sign_in(bed.cbcd.operator, f"#/alerts/{alert['id']}")
    browser.wait_text(demo.BLOCKED[-1].node)
    browser.wait_text("On air", ".map")
    browser.wait_text("Warning area", ".map")
    browser.wait_gone("Loading")
    picture = Image.open(io.BytesIO(browser.driver.get_screenshot_as_png())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(sys.argv[1], optimize=True)
