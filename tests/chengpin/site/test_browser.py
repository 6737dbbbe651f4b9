"""The site in Chromium. Each row of the newspaper standard's table is tried by mouse and by touch, both ways up."""

import random
import re
from functools import partial

import pytest
import pyvips
from playwright.sync_api import expect

from chengpin.site import index, segments
from chengpin.site.build import Built, build_site, write_site
from chengpin.site.folding import folded
from chengpin.site.model import ShelfItem
from chengpin.storage import open_store
from tests.helpers.released_trees import unpack_deliveries
from tests.helpers.sites import book_tree, every_line, released_site, text_unit
from tests.helpers.visitors import TALL, WIDE, serving, visiting

SMALL = (1100, 620)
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
AT_REST = """async () => {
  for (let frame = 0; frame < 5; frame++) await new Promise(requestAnimationFrame);
  while (view.viewer.osd.isAnimating()) await new Promise(requestAnimationFrame);
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    build_site(every_line(folder), str(folder / "阅览 site"))
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder) as address:
        yield address


@pytest.fixture(scope="module")
def root(server):
    return f"{server}/%E9%98%85%E8%A7%88%20site/"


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
    monkeypatch.setattr(segments, "_SMALLEST_LIMIT", 4000)
    chance = random.Random(1)
    texts = ["".join(chance.choices("国國发髮河水𠮷Aａ1，… 〓桥", k=chance.randrange(600))) for _ in range(40)]

    units = [text_unit(str(n), texts[n : n + 4]) for n in range(0, 40, 4)]
    # Built up in another order than it is shown in, and with a unit that is taken out again.
    for shown in (units[3:8], [*units[3:], text_unit("gone", ["河水"])], units[1:], units):
        write_site(open_store(folder / "random"), [ShelfItem("t", "book", "t", shown)], "", Built(""))
    assert len(list(folder.glob("random/search/*/segment.js"))) > 2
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
              return pages.filter(Boolean).map(page => Number(page.unit) + Number(page.pageName));
            }))""",
            queries,
        )
    for query, pages in zip(queries, found, strict=True):
        assert pages == [n for n, text in enumerate(texts) if all(folded(w) in folded(text) for w in query.split())]


def is_zoomed(page, times=1.5):
    page.wait_for_function(
        f"document.querySelector('.layer')?.offsetHeight > {times} * document.querySelector('.stage')?.offsetHeight"
    )


@pytest.mark.parametrize("size", [(360, 640), (667, 375)], ids=["upright", "sideways"])
def test_a_phone_gives_its_screen_to_the_page_the_contents_or_an_article(browser, root, size):
    with visiting(browser, root, size, touch=True, phone=True) as visitor:
        page, most = visitor.page, 0.7 * size[1]
        visitor.open(f"{PAPER}/001?q=河")
        assert page.locator(".stage").bounding_box()["height"] > most
        for target in page.locator(".toolbar :is(a, button, input):visible").all():
            expect(target).to_be_in_viewport(ratio=0.99)
            assert min(target.bounding_box()["width"], target.bounding_box()["height"]) >= 44
        visitor.press("目录")
        assert page.locator(".contents").bounding_box()["height"] > most - 50
        visitor.press("大桥今日通车")
        expect(page.locator("article")).to_contain_text("剪彩之后放行")
        assert page.locator("article .text").bounding_box()["height"] > most
        visitor.press("关闭文章")
        expect(page.locator(".panel")).to_be_hidden()
        visitor.press("目录")
        visitor.press(page.locator(".contents").get_by_text("第4版"))
        visitor.is_at(f"{PAPER}/004")
        expect(page.locator(".panel")).to_be_hidden()


def test_a_hit_is_zoomed_to_every_time_and_stays_so_through_a_resize(browser, root):
    with visiting(browser, root, SMALL) as visitor:
        page = visitor.page
        visitor.open("search?q=防汛")
        for resize in (None, None, {"width": 1000, "height": 600}, {"width": 700, "height": 900}):
            visitor.press(page.locator(".hit"))
            is_zoomed(page)
            if resize:
                page.set_viewport_size(resize)
            page.evaluate(AT_REST)
            mark = page.locator(".found rect").first
            expect(mark).to_be_in_viewport(ratio=0.99)
            assert mark.bounding_box()["height"] > 30
            visitor.press("检索结果")


def test_a_whole_page_stays_whole_when_the_panel_goes(browser, root):
    with visiting(browser, root, SMALL) as visitor:
        visitor.open(f"{BOOK}/1")
        visitor.press(visitor.page.locator(".toolbar").get_by_text("目录"))
        visitor.page.evaluate(AT_REST)
        assert visitor.page_box(0)["height"] == pytest.approx(
            visitor.page.locator(".stage").bounding_box()["height"], abs=2
        )


def test_going_back_finds_the_filter_the_results_and_the_scroll_as_they_were(browser, root):
    with visiting(browser, root, (700, 560)) as visitor:
        page, scroll = visitor.page, "document.querySelector('main').scrollTop"
        for place, items, count, way in [
            ("?kind=book", ".card", 3, "书架"),
            ("search?q=河水&scope=text", ".hit", 20, "检索结果"),
        ]:
            visitor.open(place)
            address = page.url
            if way == "检索结果":
                visitor.press("更多结果")
            for go_back in (page.go_back, partial(visitor.press, way)):
                expect(page.locator(items)).to_have_count(count)
                page.locator(f"{items} h3").last.scroll_into_view_if_needed()
                left_at = page.evaluate(scroll)
                visitor.press(page.locator(f"{items} h3").last)
                page.wait_for_selector(".layer")
                go_back()
                expect(page.locator(items)).to_have_count(count)
                assert (page.url, page.evaluate(scroll)) == (address, left_at) and left_at > 100


def test_the_arrow_keys_turn_pages_after_the_slider_was_used(browser, root):
    with visiting(browser, root, SMALL) as visitor:
        visitor.open(f"{BOOK}/1")
        visitor.press(visitor.page.get_by_label("页码"))
        visitor.is_at(f"{BOOK}/16")
        for number in (18, 20):
            visitor.page.keyboard.press("ArrowRight")
            visitor.is_at(f"{BOOK}/{number}")


@pytest.mark.parametrize("touch", [False, True])
def test_a_double_click_on_an_article_zooms_and_does_not_open_it(browser, root, touch):
    with visiting(browser, root, SMALL, touch) as visitor:
        page = visitor.page
        page.clock.install()
        visitor.open("read/21160000_001/20160502/001")
        box = page.locator(".article polygon").first.bounding_box()
        page.clock.pause_at(page.evaluate("Date.now() / 1000 + 5"))  # or a busy machine would part the two clicks
        for _ in range(2):
            (page.touchscreen.tap if touch else page.mouse.click)(box["x"] + 5, box["y"] + 5)
            page.clock.run_for(150)
        page.clock.run_for(1000)
        page.clock.resume()
        is_zoomed(page, 1.9)
        assert "article" not in page.url


def test_after_a_network_cut_the_page_can_be_asked_for_again(browser, root):
    with visiting(browser, root, SMALL, expected="[Ff]ailed to load") as visitor:
        page, loaded = visitor.page, "view.viewer.osd.world.getItemAt(0)?.getFullyLoaded()"
        visitor.open(f"{BOOK}/1")
        page.route("**/*", lambda route: route.abort())
        visitor.press("第9章")
        expect(page.get_by_role("alert")).to_contain_text("网络中断")
        page.unroute("**/*")
        with page.expect_response(re.compile("/9/page.jpg")):
            visitor.press("重试")
        page.wait_for_function(loaded)
        expect(page.get_by_role("alert")).to_have_count(0)
        page.context.set_offline(True)
        visitor.press("第19章")
        expect(page.get_by_role("alert")).to_be_visible()
        with page.expect_response(re.compile("/19/page.jpg")):
            page.context.set_offline(False)  # which needs no touch
        expect(page.get_by_role("alert")).to_have_count(0)


def test_a_preview_says_where_it_ends(browser, root):
    with visiting(browser, root, SMALL) as visitor:
        visitor.open("read/export-9787000000025-001/1/1")
        ending = visitor.page.get_by_text("试读到此为止。全书 5 页，其余 3 页")
        expect(ending).to_be_hidden()
        visitor.press("下一页")
        expect(ending).to_be_visible()


def test_a_kiosk_types_any_form_and_goes_on_after_a_rebuild(browser, folder, server, tmp_path):
    first = book_tree(tmp_path / "a", ["乾隆年間的名著", "休闲", "中閒"])
    build_site([str(first)], str(folder / "kiosk"))
    with visiting(browser, f"{server}/kiosk/", (900, 1000), touch=True, expected="[Ff]ailed to load") as visitor:
        page, marks = visitor.page, visitor.page.locator(".hit mark")
        visitor.open()
        expect(page.locator(".card")).to_have_count(1)
        second = book_tree(tmp_path / "b", ["說什麼"], isbn=("9787000000018", "9787000000032"))
        build_site([str(first), str(second)], str(folder / "kiosk"))
        for word, pinyin, found in [("什么", "she me", "什麼"), ("乾著", "qi zh", None)]:
            visitor.search(word, pinyin)
            expect(page.get_by_label("检索词")).to_have_value(word)
            expect(marks).to_have_text([found] if found else [])
        for word, found in [("间", ["間", "閒"]), ("闲", ["闲", "閒"]), ("閒", ["間", "闲", "閒"]), ("休间", [])]:
            visitor.open(f"search?q={word}")
            expect(page.locator(".pages-found h2")).to_have_text(
                f"全文：{len(found)} 页" if found else "全文：没有找到"
            )
            expect(marks).to_have_text(found)


def test_a_site_of_an_earlier_release_opens_and_its_open_kiosk_outlives_an_update(browser, folder, server, tmp_path):
    site, out = released_site(folder / "released"), unpack_deliveries(tmp_path)
    with visiting(browser, f"{server}/released/", SMALL, touch=True) as visitor:
        page = visitor.page
        page.clock.install()
        visitor.open("read/book-9787000000025/1/2")
        built = build_site([str(out / "book"), str(out / "guji")], str(site))
        assert (built.pages, built.made, built.removed, built.problems) == (4, 0, [], [])
        page.clock.fast_forward(115_000)
        with page.expect_response(re.compile("shelf.js")):
            page.clock.fast_forward(11_000)
        expect(page.locator(".card")).to_have_count(2)
        visitor.open("search?q=渡船")
        expect(page.locator(".hit")).to_have_count(2)
        expect(page.locator("#home")).to_have_text("旧馆")
