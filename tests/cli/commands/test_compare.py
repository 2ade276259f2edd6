import json
import os
import shutil

import numpy as np
import samples
from image_files import write
from playwright.sync_api import sync_playwright

NAME = "<img src=x onerror=alert(1)>&amp;" if os.name != "nt" else "a&amp;b"
TOOL = "</script><b>tool"


def test_the_page_shows_ranks_and_exports_in_chromium(command, tmp_path, needs):
    browser_path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    needs(browser_path, "Chromium on the PATH")
    photo = write(tmp_path / f"{NAME}.png", np.uint8(samples.blobs((120, 120)) * 255))
    other = write(tmp_path / "other.png", np.zeros((120, 80, 3), np.uint8))
    command("compare", photo, "--holdout", "--methods", "quilt,hybrid", "--other", f"{TOOL}={other}", "-o", "page.html")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        page, events = playwright.chromium.launch(executable_path=browser_path, args=quiet).new_page(), []
        for kind in ("pageerror", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or events.append(request)
        )
        page.goto((tmp_path / "page.html").as_uri())
        captions = page.locator("figcaption").all_inner_texts()
        assert page.locator("h2").inner_text() == NAME
        assert [text.split("\n")[0] for text in captions] == ["swatch", "quilt", "hybrid", TOOL, "reference"]
        energies = [float(text.split()[-1]) for text in captions[1:]]
        assert " s, " in captions[1] and max(energies) == energies[2]
        assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [40, 80, 80, 80, 80]

        pictures = [image.get_attribute("src") for image in page.locator("img").all()[1:]]
        page.click("#mode")
        assert "quilt" not in page.locator("main").inner_text()
        for place, picture in enumerate(reversed(pictures)):
            figures = page.locator("figure[draggable]")
            shown = [image.get_attribute("src") for image in figures.locator("img").all()]
            if shown[place] != picture:
                figures.nth(shown.index(picture)).drag_to(figures.nth(place))
        with page.expect_download() as download:
            page.click("#export")
        download.value.save_as(tmp_path / "ranks.csv")
        assert not events
    summary = json.loads(command("compare", "--ranks", "ranks.csv", "--json"))["textures"][NAME]
    assert summary["mean_ranks"] == {"reference": 1, TOOL: 2, "hybrid": 3, "quilt": 4}
    assert "2 participants, Kendall's W 1.000" in command("compare", "--ranks", "ranks.csv", "ranks.csv")
