"""Working at the desk, over a job whose pages are given."""

import pytest
from playwright.sync_api import expect
from prefect import flow

from chengpin.delivery.model import Indexing, Window
from chengpin.records import Box
from tests.helpers.desk import Proofreader, job_read_as, served
from tests.helpers.newspapers import news_page, picture_of, story
from tests.helpers.support import line_of, page_of

MARKUP = "<img src=x onerror=document.title=1>"


@pytest.fixture
def address(monkeypatch, tmp_path):
    lines = [line_of("天地玄黄宇宙洪荒", 100, 100), line_of("日月盈昃", 100, 160), line_of(MARKUP, 100, 300, 20)]
    for rank, char in enumerate(lines[0].chars):
        char.confidence, char.runners_up = 0.1 + 0.1 * rank, [("甲", 0.05), ("乙", 0.01)]
    job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), [page_of(lines)], name="a&b 50%")
    with served(tmp_path / "out", lambda line, source: "") as address:
        yield address


def text_of(person, line=0):
    person.settle()
    return "".join(char["text"] for char in person.read("pages/0")["lines"][line]["chars"])


def test_the_queue_by_keyboard_and_input_method(browser, address):
    with Proofreader(browser, address, "a&b 50%", name="") as person:
        tab, keys = person.tab, person.tab.keyboard
        tab.goto(address)
        tab.get_by_role("link", name="a&b 50%").click()
        tab.get_by_role("link", name="从疑字开始校对").click()
        person.answer("校对乙")
        expect(tab.locator("#answer")).to_be_focused()
        person.keys("Enter", "ArrowRight", "ArrowRight", "Enter")

        # While a word is being spelt, digits, Enter and the arrows are the input method's.
        method = person.context.new_cdp_session(tab)
        for spelt in ("yuan", "1"):
            method.send("Input.imeSetComposition", {"text": spelt, "selectionStart": 1, "selectionEnd": 1})
        for key, code in (("Enter", 13), ("ArrowDown", 40)):
            method.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": key, "windowsVirtualKeyCode": code})
        method.send("Input.insertText", {"text": "元"})
        expect(tab.locator("#read")).to_have_text("玄")
        keys.press("Enter")

        person.keys("Delete", "ArrowDown", "1")
        expect(tab.locator("#read")).to_have_text("宙")
        keys.press("Enter")
        keys.insert_text("洪水")
        keys.press("Enter")
        assert text_of(person) == "天乙元宇1洪水荒"
        keys.press("Control+z")
        expect(tab.locator("#read")).to_have_text("洪")
        keys.press("ArrowUp")
        keys.press("Alt+1")
        assert text_of(person) == "天乙元宇甲洪荒"
        assert {entry["who"] for entry in person.read("history")["entries"]} == {"校对乙"}

        person.open("doubts", "#read")
        expect(tab.locator("#read")).to_have_text("宇")


def test_the_second_person_on_a_line_is_told(browser, address):
    with Proofreader(browser, address, "a&b 50%") as first, Proofreader(browser, address, "a&b 50%", "乙") as second:
        for person in (first, second):
            person.open("page/1/text", ".line")
        for person, text, status in ((first, "日月盈仄", 200), (second, "日月盈侧", 409)):
            with person.saving(status):
                person.tab.locator(".line").nth(1).fill(text)
                person.tab.keyboard.press("Enter")
        expect(second.tab.locator("#alerts")).to_contain_text("“日月盈侧”未保存：校对甲 刚改过这里")
        expect(second.tab.locator(".line").nth(1)).to_have_text("日月盈仄")
        second.tab.locator("summary").click()
        with second.saving():
            second.tab.locator("tr", has_text="校对甲").get_by_role("button", name="撤销").click()
        expect(second.tab.locator(".line").nth(1)).to_have_text("日月盈昃")


def test_typing_goes_on_while_the_last_line_is_saved(browser, address):
    with Proofreader(browser, address, "a&b 50%") as person:
        person.open("page/1/text", ".line")
        person.tab.locator(".line").first.fill("")
        with person.saving():
            person.tab.keyboard.press("Enter")
            person.tab.keyboard.press("End")
            person.tab.keyboard.insert_text("辰")
        person.tab.keyboard.insert_text("宿")
        with person.saving():
            person.tab.keyboard.press("Enter")
        assert text_of(person) == "日月盈昃辰宿"


def test_markup_stays_text(browser, address):
    with Proofreader(browser, address, "a&b 50%", MARKUP) as person:
        person.open("page/1/frame", ".grid")
        person.press("标为须重扫")
        with person.saving():
            person.answer(MARKUP)
        for view in ("", "page/1/text", "history", "sheet/%3C"):
            person.open(view, f"main :text('{MARKUP[:20]}'), main :text('{MARKUP[1:20]}')")
            assert person.tab.locator("img[onerror]").count() == 0


def test_a_typed_label_is_kept_when_a_box_is_ticked(browser, monkeypatch, tmp_path):
    lines = [line_of("一篇的标题", 60, 100, 60), *(line_of("这里是正文的一行文字", 60, y, 30) for y in (200, 245, 290))]
    page, out = page_of(lines), tmp_path / "out"
    whole = Window(sheet=0, name="", box=Box(0, 0, page.width, page.height))
    job_read_as(monkeypatch, tmp_path, str(out), [page], line="newspaper", windows=[whole])
    with served(out, lambda *_: "") as address, Proofreader(browser, address, "任务") as person:
        person.open("page/1/structure", ".articles li")
        person.tab.locator(".articles li").first.click()
        person.tab.locator(".authors input").fill("某人")
        with person.saving():
            person.tab.get_by_label("不标引").click()
        article = person.read("pages/0/structure")["articles"][0]
        assert (article["authors"], article["dropped"]) == (["某人"], True)


def test_the_most_doubtful_newspaper_page_comes_first(browser, monkeypatch, tmp_path):
    pages = [news_page(story(title, 40, 40, 8)) for title in ("大桥通车", "春耕开始", "书馆开放")]
    windows = [Window(sheet=sheet, name="", box=Box(0, 0, 640, 800)) for sheet in range(3)]
    indexing = [Indexing(confidences=[confidence]) for confidence in (0.6, 0.99, 0.1)]
    out = tmp_path / "out"
    job_read_as(monkeypatch, tmp_path, str(out), pages, line="newspaper", windows=windows, indexing=indexing)
    with served(out, lambda *_: "") as address, Proofreader(browser, address, "任务") as person:
        person.open("overview", ".figures")
        person.tab.locator("a[href$='/structure']").first.click()
        expect(person.tab.locator(".articles li")).to_contain_text("书馆开放")
        person.press("下一存疑版")
        expect(person.tab.locator(".articles li")).to_contain_text("大桥通车")
        person.tab.locator(".articles li").click()
        with person.saving():
            person.tab.get_by_label("不标引").click()
        assert [(own["page"], own["touched"]) for own in person.read("doubtful-pages")["pages"]] == [
            (2, False),
            (0, True),
        ]


def test_one_answer_for_like_doubts_and_when_to_stop(browser, monkeypatch, tmp_path):
    page = news_page([line_of("天地玄黄宇宙洪荒日月" * 2, 20, 40 + 40 * row, 28) for row in range(5)])
    for line in page.lines():
        line.chars[2].confidence = 0.5
    picture_of(page).save(tmp_path / "0.png")
    job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), [page])
    with served(tmp_path / "out", lambda *_: "") as address, Proofreader(browser, address, "任务") as person:
        tab = person.tab
        tab.route("**/picture?*", lambda route: route.abort())
        person.open("doubts", "#read")
        tab.keyboard.press("Enter")
        expect(tab.locator("#toast")).to_contain_text("图像还没有显示")
        tab.unroute("**/picture?*")
        person.keys("Shift+Enter")
        expect(tab.locator(".ticked")).to_have_count(4)
        tab.keyboard.press("Enter")
        expect(tab.locator("#read")).not_to_have_text("玄")
        assert person.read("sheet?char=玄")["unchecked"] == 5

        for doubt in person.read("find?text=天")["hits"] * 6:
            action = {"kind": "chars", "chars": [[doubt["line"], doubt["char"]]]}
            answer = {"who": "乙", "action": action, "seen": doubt["seen"], "doubt": 0.01}
            tab.request.post(f"{person.home}api/pages/0/corrections", data=answer, headers={"X-Chengpin": "desk"})
        person.open("", "#remaining")
        expect(tab.locator("#remaining")).to_contain_text("已答的 61 个（改了 0 个），估计还剩 0 处错")
        expect(tab.locator("#remaining")).to_contain_text("可以停下")


def test_a_rebuild_that_fails_early_says_so(browser, monkeypatch, tmp_path, prefect_server):
    job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), [page_of([line_of("天地", 100, 100)])])

    @flow
    def fails():
        raise ValueError("找不到 job.toml。")

    def rebuild(line, source):
        return f"http://127.0.0.1/v2/runs/flow-run/{fails(return_state=True).state_details.flow_run_id}"

    with served(tmp_path / "out", rebuild) as address, Proofreader(browser, address, "任务") as person:
        person.open("", "#rebuild")
        person.press("重新生成")
        expect(person.tab.locator("#alerts")).to_contain_text("重新生成没有成功：找不到 job.toml。")
        person.open("history", "h1")
        expect(person.tab.locator("#run")).to_have_text("运行失败")
