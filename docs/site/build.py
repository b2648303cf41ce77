"""Build the site into site/. Quarto renders a prepared copy of the pages, while the widgets draw their frames."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from contents import sidebar, sources
from finishing import finish
from frames import Slider
from pages import PAGES, Page, place, published
from programs import BUILD, ROOT, quarto, unpack_katex

STAGE, SITE = BUILD / "quarto", ROOT / "site"
MOST_WORKERS = 4  # each holds NumPy, Matplotlib and perhaps torch


def stage() -> list[Page]:
    """Write Quarto's project: its settings, the pages of the sidebar, and whatever those link to."""
    shutil.rmtree(STAGE, ignore_errors=True)
    unpack_katex(STAGE / "katex")
    for name in ("_quarto.yml", "style.scss", "site.js"):
        shutil.copy(Path(__file__).with_name(name), STAGE)
    pages = [Page(source) for source in sources(sidebar())]
    for page in pages:  # grows as links are found
        target = STAGE / place(page.source)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(page.content())
        pages += map(Page, sorted(page.links - {known.source for known in pages}))
    render = [place(source).as_posix() for source in rendered(pages)]
    (STAGE / "_contents.yml").write_text(json.dumps({"project": {"render": render}}))
    return pages


def rendered(pages: list[Page]) -> list[Path]:
    return [page.source for page in pages if place(page.source).suffix in PAGES]


def draw(sliders: list[Slider], pool: Executor) -> None:
    """Draw the frames that an earlier build has not left, and drop those that no page needs."""
    for file in set(BUILD.glob("frames/*.json")) - {slider.file for slider in sliders}:
        file.unlink()
    missing = [slider for slider in sliders if not slider.file.is_file()]
    drawing = [pool.submit(slider.draw) for slider in missing]
    for number, (slider, future) in enumerate(zip(missing, drawing, strict=True), 1):
        if error := future.exception():
            pool.shutdown(cancel_futures=True)
            raise RuntimeError(f"could not draw the slider of {slider.notebook.name}") from error
        print(f"Drew slider {number} of {len(missing)}, for {slider.notebook.name}", flush=True)


def build() -> None:
    try:
        pages = stage()
    except ValueError as error:
        sys.exit(str(error))
    sliders, output = [slider for page in pages for slider in page.sliders], STAGE / "_site"
    os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))
    with ProcessPoolExecutor(min(os.cpu_count() or 1, MOST_WORKERS), get_context("spawn")) as pool:
        with subprocess.Popen([*quarto(), "render"], cwd=STAGE) as rendering:
            draw(sliders, pool)
        if rendering.returncode:
            sys.exit(f"Quarto failed. The pages that it was given are in {STAGE}.")
        found = pool.map(partial(finish, output, sidebar()), rendered(pages))
        (output / "search.json").write_text(json.dumps([item for items in found for item in items]))
    for slider in sliders:
        slider.publish(output / published(slider.notebook))
    shutil.rmtree(SITE, ignore_errors=True)
    shutil.move(output, SITE)
    print(
        f"The site starts at {SITE / 'index.html'}. To read it with search: python3 -m http.server -b localhost -d site"
    )


if __name__ == "__main__":
    build()
