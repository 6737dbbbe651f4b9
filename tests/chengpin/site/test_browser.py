"""The site in Chromium. Each row of the newspaper standard's table is tried by mouse and by touch, both ways up."""

import random
import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import pyvips
from playwright.sync_api import expect

from chengpin.records import Box
from chengpin.site import index
from chengpin.site.build import Built, build_site, write_site
from chengpin.site.folding import folded
from chengpin.site.model import Content, PageSource, ShelfItem, Sign, Unit
from chengpin.storage import open_store
from tests.helpers.sites import every_line

expect.set_options(timeout=20_000)
WIDE, TALL = (1920, 1080), (1080, 1920)
BOOK, VERTICAL, PAPER = "read/book-9787000000018/1", "read/cca100001-rf-b1/1", "read/21160000_001/20160307"
# Notes, at each frame of a turn, where the leaf's outer edge is, and on which side it is hinged.
WATCH_THE_LEAF = """() => {
  window.leaf = [];
  window.watcher ??= new MutationObserver(() => {
    const turn = document.querySelector(".turn");
    if (turn) leaf.push([turn.dataset.hinge, new DOMMatrix(turn.lastChild.style.transform).m41]);
  });
  watcher.observe(document.body, { subtree: true, attributeFilter: ["style"] });
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_): ...


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    build_site(every_line(folder), str(folder / "阅览 site"))
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as served:
        threading.Thread(target=served.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{served.server_port}"
        served.shutdown()


@pytest.fixture(scope="module")
def root(server):
    return f"{server}/%E9%98%85%E8%A7%88%20site/"


class Visitor:
    """One who has either a mouse and a keyboard, or a kiosk and fingers only."""

    def __init__(self, page, root, touch):
        self.page, self.root, self.touch = page, root, touch
        self.fingers = page.context.new_cdp_session(page)
        self.paired = page.viewport_size["width"] > page.viewport_size["height"]

    def open(self, place=""):
        self.page.goto(f"{self.root}index.html{'?kiosk' * self.touch}#/{place}")
        if place.startswith("read/"):
            self.is_at(place.partition("?")[0])

    def press(self, target):
        """A locator, or the name of a button or a link."""
        if isinstance(target, str):
            target = self.page.locator("a:visible, button:visible").get_by_text(target, exact=True).last
        target.tap() if self.touch else target.click()

    def is_at(self, place):
        expect(self.page).to_have_url(re.compile(f"#/{re.escape(place)}(/[^/?]+)*([?&].*)?$"))
        self.page.wait_for_selector("main:not([aria-busy]) .stage:not(.turning) .layer")

    def middle(self):
        box = self.page.locator(".stage").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def stroke(self, *paths):
        """Each path is one finger's."""
        for step, points in enumerate(zip(*paths, strict=True)):
            touches = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(points)]
            self.fingers.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": touches}
            )
        self.fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def swipe(self, distance):
        x, y = self.middle()
        if self.touch:
            return self.stroke([(x + distance * step / 4, y) for step in range(5)])
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + distance, y, steps=4)
        return self.page.mouse.up()

    def search(self, text, pinyin):
        box = self.page.get_by_label("检索词")
        if not self.touch:
            box.fill(text)
            return box.press("Enter")
        self.press(box)
        self.press("清空")
        for char, syllable in zip(text, pinyin.split(), strict=True):
            for letter in syllable:
                self.press(self.page.locator(".keys").get_by_text(letter, exact=True))
            self.press(self.page.locator(".candidates").get_by_text(char, exact=True))
        return self.press("检索")

    def page_box(self, number):
        return self.page.locator(f".layer svg[data-page='{number}']").bounding_box()


@contextmanager
def visiting(browser, root, size=WIDE, touch=False):
    """Fails on any error in the page, on any missing file, and on any request that leaves the site."""
    faults = []
    with browser.new_context(viewport={"width": size[0], "height": size[1]}, has_touch=touch) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("request", lambda request: request.url.startswith(root) or faults.append(request.url))
        yield Visitor(page, root, touch)
    assert not faults


@pytest.fixture(
    scope="module",
    params=[(WIDE, False), (WIDE, True), (TALL, False), (TALL, True)],
    ids=["wide-mouse", "wide-touch", "tall-mouse", "tall-touch"],
)
def visitor(request, browser, root):
    with visiting(browser, root, *request.param) as visitor:
        yield visitor


def test_rows_1_and_2_thumbnails_with_author_publisher_pages_and_date(visitor):
    visitor.open()
    cards = visitor.page.locator(".card")
    expect(cards.locator("h3")).to_have_text(["渡口周报", "河流志<b>", "渡口舊事", "远行记", "府志"])
    visitor.page.wait_for_function("[...document.querySelectorAll('.card img')].every(image => image.naturalWidth)")
    expect(cards.nth(1).locator("dd")).to_have_text(["甲一 著", "江南出版社", "31 页", "1987-05"])
    visitor.press(visitor.page.get_by_label("类别").get_by_text("图书"))
    expect(cards).to_have_count(3)
    visitor.press("2000 年代")
    expect(cards.locator("h3")).to_have_text(["渡口舊事"])
    visitor.press(cards)
    visitor.is_at(f"{VERTICAL}/1")


@pytest.mark.parametrize(("book", "hinge", "forwards"), [(BOOK, "left", -1), (VERTICAL, "right", 1)])
def test_row_3_leaves_turn_the_way_the_book_is_read(visitor, book, hinge, forwards):
    visitor.open(f"{book}/1")
    visitor.page.evaluate(WATCH_THE_LEAF)
    visitor.swipe(300 * forwards)
    visitor.is_at(f"{book}/2")
    hinges, edges = zip(*visitor.page.evaluate("leaf"), strict=True)
    assert set(hinges) == {hinge} and len(set(edges)) > 3 and (edges[-1] - edges[0]) * forwards > 300
    if visitor.paired:
        assert (visitor.page_box(1)["x"] - visitor.page_box(2)["x"]) * forwards > 0
    visitor.press("上一页")
    visitor.is_at(f"{book}/1")


def test_rows_4_and_5_contents_jump_to_the_page_and_follow_it(visitor):
    visitor.open(f"{BOOK}/1")
    current = visitor.page.locator(".contents [aria-current=true]")
    visitor.press("第3章")
    visitor.is_at(f"{BOOK}/4")
    visitor.press("下一页")
    expect(current).to_have_text("第5章" if visitor.paired else "第4章")
    expect(visitor.page.get_by_text("第29章")).not_to_be_in_viewport()
    slider = visitor.page.get_by_label("页码")
    end = {"position": {"x": slider.bounding_box()["width"] - 2, "y": slider.bounding_box()["height"] * 0.7}}
    slider.tap(**end) if visitor.touch else slider.click(**end)
    expect(current).to_have_text("第30章")
    expect(current).to_be_in_viewport(ratio=0.9)


def test_row_6_search_by_title_and_by_publisher(visitor):
    visitor.open()
    titles = visitor.page.locator(".titles-found .card h3")
    visitor.search("旧事", "j s")
    expect(titles).to_have_text(["渡口舊事"])
    visitor.search("江南", "ji na")
    expect(titles).to_have_text(["河流志<b>"])
    visitor.press("题名")
    expect(visitor.page.get_by_text("书目：没有找到")).to_be_visible()


def test_row_9_every_view_fits_the_screen_with_targets_for_a_finger(visitor):
    for place, shown in [("", ".card"), ("calendar/21160000_001", ".day"), ("search?q=河", ".hit"), (PAPER, ".layer")]:
        visitor.open(place)
        visitor.page.wait_for_selector(f"main:not([aria-busy]) {shown}")
        sizes = visitor.page.locator("a:visible, button:visible, input:visible").evaluate_all(
            "all => all.map(target => Math.min(target.offsetWidth, target.offsetHeight))"
        )
        assert min(sizes) >= (64 if visitor.touch else 44), place
        assert visitor.page.evaluate(
            "[document.documentElement, document.querySelector('main')].every(e => e.scrollWidth <= innerWidth)"
            " && document.documentElement.scrollHeight <= innerHeight"
        )
    expect(visitor.page.locator(".layer")).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize(("size", "touch"), [(WIDE, False), (TALL, True)])
def test_from_the_calendar_to_an_article_and_into_a_broadsheet(browser, root, size, touch):
    with visiting(browser, root, size, touch) as visitor:
        page = visitor.page
        visitor.open("calendar/21160000_001")
        monday = page.locator(".month > span").first.bounding_box()
        assert page.locator("a.day").bounding_box()["x"] == pytest.approx(monday["x"], abs=1)  # 2016-03-07
        visitor.press(page.locator("a.day"))
        visitor.is_at(f"{PAPER}/001")
        visitor.press(page.locator("[data-article='0'] polygon"))
        expect(page.locator("article h2")).to_have_text("大桥今日通车")
        expect(page.locator("article")).to_contain_text("剪彩之后放行")
        visitor.press(page.locator("article").get_by_text("第4版", exact=True))
        expect(page.locator("svg[data-page='2'] .lit")).to_be_visible()
        visitor.press("关闭文章")
        visitor.press("下一期")
        visitor.is_at("read/21160000_001/20160502/001")
        whole, (x, y) = visitor.page_box(0)["height"], visitor.middle()
        with page.expect_response(re.compile(r"/1-\d-\d\.jpg")):
            if touch:
                visitor.stroke(*([(x + side * 40 * step, y) for step in range(1, 6)] for side in (-1, 1)))
            else:
                page.mouse.dblclick(x, y)
            page.wait_for_function(f"document.querySelector('.layer').offsetHeight > {1.9 * whole}")
        visitor.swipe(300)  # now pans, where it would have gone back an issue
        visitor.press("整页")
        page.wait_for_function(f"document.querySelector('.layer').offsetHeight < {1.02 * whole}")
        assert "20160502" in page.url


def test_opened_from_a_disk_a_search_finds_both_scripts_and_marks_the_scan(browser, folder):
    with visiting(browser, f"{(folder / '阅览 site').as_uri()}/") as visitor:
        page = visitor.page
        for query in ("图书馆", "圖書館"):
            visitor.open(f"search?q={query}")
            expect(page).to_have_title(re.compile(query))
            expect(page.locator(".hit mark")).to_have_text(["图书馆", "圖書館"])
        visitor.press(page.locator(".hit").last)
        visitor.is_at(f"{VERTICAL}/3")
        expect(page.locator(".found rect")).to_have_count(3)
        sheet, mark = visitor.page_box(2), page.locator(".found rect").first.bounding_box()
        centre = [
            (mark[a] + mark[b] / 2 - sheet[a]) * 420 / sheet["height"] for a, b in [("x", "width"), ("y", "height")]
        ]
        assert centre == pytest.approx([50, 130], abs=3)  # the fourth character of the column
        page.wait_for_function("view.viewer.osd.world.getItemAt(0).getFullyLoaded()")
        x, y = (round(mark[start]) for start in "xy")
        assert pyvips.Image.new_from_buffer(page.screenshot(), "").crop(x + 4, y - 44, 36, 36)[0].min() < 100  # ink


def test_every_page_has_a_link(browser, root):
    with visiting(browser, root) as visitor:
        page = visitor.page
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        visitor.open(f"{BOOK}/1")
        page.keyboard.press("End")
        visitor.is_at(f"{BOOK}/31")
        visitor.press("链接")
        expect(page.get_by_role("status").last).to_have_text("本页的链接已复制")
        assert page.evaluate("navigator.clipboard.readText()") == f"{root}index.html#/{BOOK}/31"
        for place, seen in [
            (f"{PAPER}/003", "第2版、第3版通版"),
            ("read/guji-府志/卷2/1", "第 1 叶"),
            ("read/export-9787000000025-001/1/3", "不在试读范围内"),
            ("read/cca100001-rf-b2", "书架上没有"),
            ("read/%E5", "链接不完整"),
        ]:
            page.goto(f"{root}index.html#/{place}")
            expect(page.locator("output, .notice")).to_contain_text(seen)


def test_an_idle_kiosk_returns_to_the_shelf_and_a_touch_holds_it(browser, root):
    with visiting(browser, root, TALL, touch=True) as visitor:
        page = visitor.page
        page.clock.install()
        page.goto(f"{root}index.html?kiosk&idle=600#/search?q=河")
        page.clock.fast_forward(591_000)
        expect(page.locator("#toast")).to_contain_text("即将返回书架")
        visitor.press(page.get_by_label("检索词"))
        page.clock.fast_forward(500_000)
        expect(page.locator(".keyboard")).to_be_visible()
        assert "search" in page.url
        page.clock.fast_forward(95_000)
        page.clock.fast_forward(11_000)
        expect(page.locator(".card")).to_have_count(5)
        expect(page.locator(".keyboard")).to_be_hidden()
        expect(page.get_by_label("检索词")).to_have_value("")


def test_the_index_finds_just_the_pages_that_a_scan_of_all_text_does(browser, folder, server, monkeypatch):
    monkeypatch.setattr(index, "_CHARACTERS_A_FILE", 500)
    monkeypatch.setattr(index, "_SORTED_AT_ONCE", 3000)
    chance = random.Random(1)
    texts = ["".join(chance.choices("国國发髮河水𠮷Aａ1，… 〓桥", k=chance.randrange(600))) for _ in range(40)]

    def sheet(number, text):
        return PageSource(
            [str(number)], "", lambda: (pyvips.Image.black(8, 8), [Sign(c, Box(0, 0, 1, 1)) for c in text])
        )

    units = [
        Unit(str(n), "", "", str(n), partial(Content, [sheet(k, texts[k]) for k in range(n, n + 8)], []))
        for n in range(0, 40, 8)
    ]
    write_site(open_store(folder / "random"), [ShelfItem("t", "book", "t", units)], "", Built(""))
    starts = [(text, chance.randrange(len(text))) for text in texts if text]
    queries = [text[start : start + chance.randint(1, 14)] for text, start in starts] + ["河水河水河水河", "无"]
    queries = [query for query in queries if folded(query)]
    with visiting(browser, f"{server}/random/") as visitor:
        visitor.open("search?q=河")
        expect(visitor.page.locator(".hit")).to_have_count(10)
        visitor.press("更多结果")
        expect(visitor.page.locator(".hit")).to_have_count(20)
        found = visitor.page.evaluate(
            """queries => Promise.all(queries.map(wordsOf).map(async words => {
              const pages = await Promise.all((await likelyPages(words)).map(page => confirmed(page, words)));
              return pages.filter(Boolean).map(page => Number(page.pageName));
            }))""",
            queries,
        )
    for query, pages in zip(queries, found, strict=True):
        assert pages == [n for n, text in enumerate(texts) if all(folded(w) in folded(text) for w in query.split())]
