"""Nothing typed is lost, and the screen says what is so: in a browser, over S3, with delay and cuts."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from chengpin.delivery.model import Window
from chengpin.records import Box
from tests.helpers.desk import Proofreader, Wire, job_read_as, served
from tests.helpers.newspapers import news_page, story
from tests.helpers.support import line_of, page_of

TEXTS = ["天地玄黄宇宙洪荒", "日月盈昃辰宿列张", "寒来暑往秋收冬藏"]


def page_with(texts, size=40):
    return page_of([line_of(text, 20, 100 + 3 * size * row // 2, size) for row, text in enumerate(texts)])


@pytest.fixture
def wire():
    return Wire()


@pytest.fixture
def sit(browser, monkeypatch, tmp_path, bucket, wire):
    with ExitStack() as stack:

        def sit(pages, **options):
            job_read_as(monkeypatch, tmp_path, bucket.url(), pages, **options)
            address = stack.enter_context(served(bucket.url(), lambda *_: "", wire))
            person = stack.enter_context(Proofreader(browser, address, "任务"))
            person.tab.on("dialog", lambda dialog: dialog.accept())
            return person

        yield sit


def texts_of(person, page=0):
    person.settle()
    return ["".join(char["text"] for char in line["chars"]) for line in person.read(f"pages/{page}")["lines"]]


def test_lines_through_a_cut_a_reload_a_lost_answer_and_delay(sit, wire):
    person = sit([page_with(TEXTS), page_with(["闰余成岁律吕调阳" * 7], 14)])
    tab, keys, lines = person.tab, person.tab.keyboard, person.tab.locator(".line")
    person.open("page/1/text/0", ".line:focus")
    tab.route("**/corrections", lambda route: route.abort())
    for text in "一二":
        keys.insert_text(text)
        keys.press("Enter")
    keys.insert_text("三")
    expect(tab.locator("#saving")).to_have_text("2 条还没送到")
    tab.reload()
    expect(tab.locator("#saving")).to_have_text("2 条还没送到")
    expect(tab.locator(".line:focus")).to_have_text(f"三{TEXTS[2]}")
    wire.lost = 1
    tab.unroute("**/corrections")
    expect(lines).to_have_text([f"{one}{text}" for one, text in zip("一二三", TEXTS, strict=True)])
    expect(tab.locator("#saving")).to_have_text("输入尚未保存")
    assert person.read("history")["total"] == 2

    # The same line again and again, each time before the last answer is back; at last as it was.
    wire.delay = 0.4
    keys.press("ArrowUp")
    for text in ("二日月盈仄辰宿列张", "二日月盈侧辰宿", f"二{TEXTS[1]}"):
        lines.nth(1).fill(text)
        keys.press("Enter")
    wire.delay = 0
    keys.press("Enter")
    expect(tab.locator(".line:focus")).to_contain_text("闰余")
    assert texts_of(person) == [f"{one}{text}" for one, text in zip("一二三", TEXTS, strict=True)]
    expect(tab.locator("#saving")).to_have_text("已保存")

    image, text = (tab.locator(f".entry {name}").bounding_box() for name in ("img", ".line"))
    assert image["y"] + image["height"] == pytest.approx(text["y"], abs=1) and text["height"] < 2 * image["height"]
    assert lines.evaluate("line => line.scrollWidth <= line.clientWidth")
    keys.press("ArrowUp")
    expect(tab.locator(".line:focus")).to_contain_text("寒来")


def test_an_articles_labels(sit, wire):
    page = news_page(story("大桥通车", 40, 40, 5) + story("春耕开始", 40, 420, 5))
    person = sit([page], line="newspaper", windows=[Window(sheet=0, name="", box=Box(0, 0, 640, 800))])
    tab, keys, field = person.tab, person.tab.keyboard, person.tab.get_by_label

    def said(*names):
        person.settle()
        return [[article[name] for name in names] for article in person.read("pages/0/structure")["articles"]]

    person.open("page/1/structure", ".articles li")
    tab.locator(".articles li").last.click()
    wire.delay = 0.4
    for text in ("某甲", "某乙"):
        field("作者").fill(text)
        keys.press("Enter")
    field("副题").fill("写到一")
    person.settle()
    wire.delay = 0
    keys.insert_text("半")
    assert said("authors", "subtitle")[1] == [["某乙"], ""]
    tab.reload()
    expect(field("副题")).to_have_value("写到一半")

    field("下转").fill("后面")
    with person.saving(400):
        keys.press("Enter")
    expect(tab.locator("#saving")).to_have_text("1 条未保存")
    expect(field("副题")).to_have_value("写到一半")
    field("下转").fill("4")
    with person.saving():
        keys.press("Enter")
    assert said("subtitle", "goes_on")[1] == ["写到一半", "4"]

    tab.locator(".articles li").first.click()
    field("作者").fill("某丙")
    field("引题").fill("图上的话")
    with person.saving(400):
        field("独立的图片").click()
    expect(tab.locator("#alerts")).to_contain_text("只交付标题和作者，没有引题")
    expect(field("栏目")).to_be_disabled()
    with person.saving():
        field("独立的图片").click()
    tab.locator(".articles li").last.click(modifiers=["Shift"])
    with person.saving():
        person.press("合并所选")
    assert said("kicker", "authors", "goes_on") == [["图上的话", ["某丙", "某乙"], "4"]]


def test_a_samples_marks_are_saved_as_they_are_made(sit, wire):
    person = sit([page_with(TEXTS * 4)])
    tab = person.tab
    person.open("acceptance", ".card")
    person.press("抽样")
    tab.locator(".letters span").first.wait_for()
    person.context.set_offline(True)
    tab.locator(".letters span").nth(2).click()
    expect(tab.locator("#saving")).to_have_text("1 条还没送到")
    wire.lost = 1
    person.context.set_offline(False)
    tab.locator(".unit input").nth(1).fill("2")
    expect(tab.locator("#saving")).to_have_text("已保存")
    tab.reload()
    expect(tab.locator("h1 + span")).to_contain_text("已核对 0／12 条，差错 3 处")
    expect(tab.locator(".wrong")).to_have_text("玄")
    person.open("", ".figures")
    expect(tab.locator("main")).to_contain_text("第 1 次抽检还没有做完，但已看的 16 字里就有 3 处差错")
    expect(tab.locator("main")).not_to_contain_text("程序没有发现问题")


def test_every_cut_out_of_a_character_is_confirmed_retyped_or_deleted(sit):
    page = page_with(["之" * 20] * 13 + ["之之之乎"])
    for char in page.blocks[0].lines[0].chars:
        char.confidence = 0.9
    person = sit([page])
    tab, keys = person.tab, person.tab.keyboard
    person.open("sheet/之", ".tiles li")
    for text in "乏芝":
        keys.insert_text(text)
        keys.press("Enter")
    keys.press("ArrowRight")
    keys.press("Delete")
    first = texts_of(person)[0]
    assert sorted(first) == [*"之" * 18, "芝"]
    for left in (23, 0):
        tab.locator(".tiles").evaluate("grid => grid.scrollTo(0, grid.scrollHeight)")
        keys.press("Control+Enter")
        expect(tab.locator(".model + span")).to_contain_text(
            f"共 261 个，此为第 1–240 个，未核对 {left} 个" if left else "共 1 个"
        )
    assert person.read("sheet?char=之")["unchecked"] == 0

    person.open("history", "td")
    expect(tab.locator("h1")).to_have_text("校改记录（3 条）")
    tab.get_by_label("改动里的字").fill("芝")
    expect(tab.locator("td mark")).to_have_text(["芝"])
    tab.locator("td a").click()
    expect(tab.locator(".line:focus")).to_have_text(first)


def test_finding_and_replacing(sit):
    person = sit([page_with(["天地玄黄天地", "日月天", "地辰宿"]), page_with(["又见天地"])])
    tab = person.tab
    person.open("find", "input:focus")
    tab.keyboard.insert_text("天地")
    tab.keyboard.press("Enter")
    expect(tab.locator(".hit image")).to_have_count(4)
    tab.locator(".hit input").first.uncheck()
    tab.get_by_label("替换为").fill("乾与坤")
    tab.keyboard.press("Control+Enter")
    expect(tab.locator("#toast")).to_have_text("已替换 3 处")
    assert [texts_of(person, page) for page in (0, 1)] == [["天地玄黄乾与坤", "日月乾", "与坤辰宿"], ["又见乾与坤"]]
    tab.keyboard.press("Control+z")
    expect(tab.locator(".hit")).to_have_count(4)
