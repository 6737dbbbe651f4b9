"""What a large site costs to build and to add to, and what a visitor loads from it: site_size.py SCAN [--pages N]

Every page has a broadsheet's 8,000 characters, in words drawn by their frequency in the word list, and the thumbnail
of SCAN. The shelf and the index are built as always; only the pages' images are not made 15,000 times. The visitor has
an empty cache and no compression.
"""

import argparse
import datetime
import shutil
import threading
import time
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from playwright.sync_api import sync_playwright

from chengpin.core.lexicon import as_published
from chengpin.intake.images import decode_image
from chengpin.site.build import Built, write_site
from chengpin.site.data import write_data
from chengpin.site.iiif.images import image_files
from chengpin.site.model import Content, ShelfItem, Unit
from chengpin.site.tiles import page_images
from chengpin.site.units import Summary, folder_of
from chengpin.storage import Store, open_store

CHARACTERS, PAPERS, PAMPHLETS = 8000, 5, 200
QUERIES = [
    "的",
    "中国",
    "图书馆",
    "發展經濟",
    "中华人民共和国",
    "我们的一个问题是",
    "一个 中国 我们 他们 没有 自己",
    "出版社",
]


def page_texts() -> Iterator[str]:
    entries = [line.split() for line in as_published()]
    words, shares = np.array([entry[0] for entry in entries], dtype=object), np.cumsum([int(e[1]) for e in entries])
    random = np.random.default_rng(0)
    while True:
        drawn = np.searchsorted(shares, random.integers(shares[-1], size=CHARACTERS * 3 // 4))
        yield "".join(words[drawn])[:CHARACTERS]


def collection(site: Store, pages: int) -> tuple[list[ShelfItem], Iterator[Unit]]:
    """And the first paper's next issues."""
    texts = page_texts()

    def unit(title: str, name: str, length: int) -> Unit:
        made = Unit(name.replace("-", ""), name, "", title + name, lambda: Content([], []))
        folder = folder_of(made)
        for index in range(length):
            page = {"name": f"{index + 1:03}", "label": f"第{index + 1}版", "text": next(texts)}
            write_data(site, f"{folder}/{index}/text.js", page)
        write_data(
            site, f"{folder}/summary.js", asdict(Summary(folder, length, length, 0, length * CHARACTERS, "第1期"))
        )
        return made

    days = [
        str(datetime.date(1950, 1, 1) + datetime.timedelta(n)) for n in range((pages - 10 * PAMPHLETS) // 4 // PAPERS)
    ]
    titles = [
        ShelfItem(f"21160000_{n:03}", "newspaper", f"第{n}日报", [unit(str(n), day, 4) for day in days], "", "日报社")
        for n in range(PAPERS)
    ]
    titles += [
        ShelfItem(
            f"book-{9787000000000 + n}",
            "book",
            f"中国地方志第{n}种",
            [unit(f"b{n}", "1", 10)],
            "编辑部",
            f"第{n % 30}出版社",
            "1999",
        )
        for n in range(PAMPHLETS)
    ]
    return titles, (unit("0", str(datetime.date(2000, 1, 1) + datetime.timedelta(n)), 4) for n in count())


def timed(site: Store, titles: list[ShelfItem]) -> float:
    start = time.process_time()
    write_site(site, titles, "", Built(""))
    return time.process_time() - start


def update(site: Store, titles: list[ShelfItem], coming: Iterator[Unit], issues: int) -> None:
    """Processor time, without the pages' images."""
    paper, *others = titles
    print(f"no change: {timed(site, titles):.1f} s")
    times = []
    for _ in range(issues):
        paper = replace(paper, units=[*paper.units, next(coming)])
        times.append(timed(site, [paper, *others]))
    print(f"adding an issue, {issues} times: {np.mean(times):.1f} s on average, {max(times):.1f} s at most")
    print(f"withdrawing an old issue: {timed(site, [replace(paper, units=paper.units[1:]), *others]):.0f} s")
    print(f"{sum(entry.key.endswith('segment.js') for entry in site.sub('search').entries())} segments", flush=True)


def visit(folder: str, thumbnail: Path) -> None:
    sizes: list[int] = []

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path: str) -> str:
            found = Path(thumbnail if path.endswith("thumb.jpg") else super().translate_path(path))
            sizes.append(found.stat().st_size)
            return str(found)

        def log_message(self, *_: object) -> None: ...

    with (
        ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server,
        sync_playwright() as driver,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        for place in ["", "calendar/21160000_000", *(f"search?q={query}" for query in QUERIES)]:
            sizes.clear()
            with browser.new_context(viewport={"width": 1920, "height": 1080}) as context:
                page = context.new_page()
                page.goto(f"http://127.0.0.1:{server.server_port}/index.html#/{place}")
                page.wait_for_selector("main:not([aria-busy]) .sheet")
                page.evaluate(
                    "Promise.all([...document.images].map(image => (image.loading = 'eager', image.decode())))"
                )
                found = " ".join(page.locator("h2").all_inner_texts())
            print(f"{sum(sizes) / 1e6:.2f} MB in {len(sizes)} files: {place or 'the shelf'} {found}", flush=True)
        server.shutdown()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scan", type=Path)
    parser.add_argument("--pages", type=int, default=15_000)
    parser.add_argument("--issues", type=int, default=20, help="how many to add, one at a time")
    parser.add_argument("--keep", help="build in this folder, and leave it")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        for name, files_of in (("IIIF", image_files), ("the reader", page_images)):
            start = time.process_time()
            images = dict(files_of(image := decode_image(arguments.scan, 0).image))
            size, spent = sum(map(len, images.values())) / 1e6, time.process_time() - start
            print(f"{image.width} × {image.height} for {name}: {len(images)} files, {size:.1f} MB, {spent:.1f} s")
        Path(scratch, "thumb.jpg").write_bytes(images["thumb.jpg"])
        site = open_store(arguments.keep or Path(scratch, "site"))
        titles, coming = collection(site, arguments.pages)
        spent = timed(site, titles)
        size = sum(entry.size for entry in site.sub("search").entries()) / 1e6
        print(f"shelf and index: {spent:.0f} s, {size:.0f} MB", flush=True)
        update(site, titles, coming, arguments.issues)
        visit(site.url(), Path(scratch, "thumb.jpg"))


if __name__ == "__main__":
    main()
