"""A job of a page or two for any line, for tests of what all five do alike."""

import io
import json
from dataclasses import dataclass

import pytest

from chengpin.storage import Store
from chengpin_app.demo.drawing import scanned
from chengpin_app.demo.woodblock import Block
from deployments.lines import flow_of
from tests.helpers.exports import SHARED
from tests.helpers.newspapers import TITLE
from tests.helpers.support import BOOK, small_page

LINES = ["moc", "book", "export", "newspaper", "guji"]
ISBNS = ["9787000000018", "9787000000025", "9787511432346"]
TEXTS = [
    "圖書館的舊書庫裡沒有窗只有一排一排的鐵架",
    "河水漲了三尺渡船照常開行兩岸的人都說春早",
    "柿子紅了葉子卻落光了老人留幾個給過冬的鳥",
]
_STARTS = {
    "moc": f'line = "moc"\n{BOOK}mainTitle = "{{title}}"\nISBN = "{{isbn}}"\n',
    "book": 'line = "book"\n[book]\n"书名" = "{title}"\nISBN = "{isbn}"\n"作者" = "甲一著"\n"出版者" = "示范出版社"\n',
    "export": f'{SHARED}"书名" = "{{title}}"\nISBN = "{{isbn}}"\n',
    "newspaper": TITLE.replace("渡口周报", "{title}").replace("_001", "_00{number}"),
    "guji": 'line = "guji"\n[book]\ntitle = "{title}"\n',
}


def lines_led_by(*usual):
    """As parameters, for what all lines do with the same code. `make test-all` runs the others too."""
    return [pytest.param(line, marks=[] if line in usual else [pytest.mark.thorough]) for line in LINES]


def scan_of(line, text, seed):
    if line == "guji":
        leaf = Block(columns=2)
        for column in range(2):
            leaf.column(column, text[10 * column : 10 * column + 10])
        image = leaf.image
    else:
        image = small_page(text, width=700, height=500).image
    buffer = io.BytesIO()
    scanned(image, seed).save(buffer, "JPEG", dpi=(300, 300))
    return buffer.getvalue()


@dataclass
class SmallJob:
    line: str
    store: Store

    def describe(self, title="書庫", number=0, more=""):
        """Each `number` is another book or paper."""
        start = _STARTS[self.line].format(title=title, isbn=ISBNS[number], number=number + 1)
        self.store.write("job.toml", (start + more).encode())
        return self

    def key(self, page):
        return f"scans/19390421/{page:03}.jpg" if self.line == "newspaper" else f"scans/{page}.jpg"

    def scan(self, page, text=TEXTS[0], seed=0):
        self.store.write(self.key(page), scan_of(self.line, text, 10 * seed + page))
        return self

    def run(self, destination):
        return flow_of(self.line)(self.store.url(), destination.url())


def hashes(store):
    return {entry.key: store.sha256(entry.key) for entry in store.entries()}


def current_tree(destination, name="batch"):
    home = destination.sub(name)
    return home.sub(json.loads(home.read("current.json"))["tree"])
