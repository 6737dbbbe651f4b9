"""The queue holds places where nothing was read."""

import pytest
from playwright.sync_api import expect

from chengpin.delivery.model import Delivery, Item
from chengpin.records import Box, Query
from tests.helpers.desk import Proofreader, job_read_as, served
from tests.helpers.support import line_of, page_of


def page_with_gaps():
    line = line_of("天地玄黄宇宙洪荒", 100, 100)
    gap = line.chars.pop(2).box
    page = page_of([line])
    page.unread = [Box(100, 300, 260, 340)]
    page.queries = [Query(box=gap, doubt=0.9, offers=("玄", "亥")), Query(box=Box(600, 700, 630, 730), doubt=0.6)]
    return page


@pytest.fixture
def refs(monkeypatch, tmp_path):
    return job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), [page_with_gaps()])


def test_a_run_warns_of_likely_queries(refs):
    delivery = Delivery.model_construct(items=[Item(title="书", pages=refs)])
    assert [violation.rule for violation in delivery.violations()] == ["page.unread", "page.queries"]


def test_each_place_is_typed_in_or_dismissed_and_enter_does_neither(browser, refs, tmp_path):
    with served(tmp_path / "out", lambda line, source: "") as address, Proofreader(browser, address, "任务") as person:
        tab, keys = person.tab, person.tab.keyboard

        def page():
            tab.locator("#saving", has_text="已保存").wait_for()
            data = person.read("pages/0")
            return ["".join(char["text"] for char in line["chars"]) for line in data["lines"]], data

        person.open("doubts", "#read")
        expect(tab.locator("#read")).to_have_text("这里没有读出字")
        keys.press("Enter")
        keys.insert_text("日月盈昃")
        keys.press("Enter")
        expect(tab.locator(".sentence")).to_contain_text("天地　黄宇宙")
        person.keys("Alt+1", "Delete")
        expect(tab.locator("#read")).not_to_have_text("这里没有读出字")
        texts, data = page()
        assert (texts, data["unread"], data["queries"]) == (["天地玄黄宇宙洪荒", "日月盈昃"], [], [])

        keys.press("Control+z")
        expect(tab.locator("#read")).to_have_text("这里没有读出字")
        assert page()[1]["queries"] == [[600, 700, 630, 730]]
        person.open("page/0", ".banner")
        tab.get_by_role("button", name="不是文字").click()
        expect(tab.get_by_role("button", name="不是文字")).to_have_count(0)
        assert page()[1]["queries"] == []
