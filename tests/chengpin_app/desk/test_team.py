"""A room of people: accounts, assignments, two proofs, errors that go back, and the workbook."""

from datetime import UTC, datetime
from io import BytesIO

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from chengpin.delivery.model import Pointer
from chengpin.delivery.revisions.publishing import AWAITING, listing_of
from chengpin.storage import open_store
from tests.chengpin_app.desk.test_api import V1, Client, pages
from tests.helpers.accounts import PASSWORD, log_in, with_accounts
from tests.helpers.desk import Proofreader, job_read_as, served


class Member(Client):
    def __init__(self, destination, name):
        super().__init__(destination)
        self.name = name
        log_in(self, name, "http://127.0.0.1/account/")

    def say(self, path, **body):
        return self.post(path, json={"who": self.name, **body})

    def finish(self, page, stage="first", **more):
        return self.say(f"pages/{page}/work", seen=self.get(f"pages/{page}").json()["seen"], stage=stage, **more)

    def sheet(self, name):
        rows = load_workbook(BytesIO(self.get("workbook?minutes=0").content), data_only=True)[name].values
        return list(rows)[1:]


@pytest.fixture
def out(monkeypatch, tmp_path):
    job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), pages() + pages())
    with_accounts(monkeypatch, tmp_path / "out", 甲="proofreader", 检="inspector", **{"=乙": "proofreader"})
    return tmp_path / "out"


def await_signing(out):
    home = open_store(out / "任务")
    home.write("revisions/0001/receipt.json", (V1 / "receipt.json").read_bytes())
    listing = listing_of(home.sub("revisions/0001"))
    home.write(AWAITING, Pointer(revision=1, tree="revisions/0001/tree", content="", listing=listing).to_json())


def test_names_are_verified_and_only_an_inspector_signs(out):
    first, inspector, administrator = (Member(out, name) for name in "甲检管")
    assert Client(out).get("pages/0").status_code == 401
    assert [first.act(who=who, kind="chars", chars=[[0, 0]]).status_code for who in ("检", "甲")] == [401, 200]
    assert first.post("rebuild").status_code == first.say("samples", subject="text", characters=9).status_code == 403
    assert first.say("assignments", person="甲", stage="first", first=0, last=3).status_code == 403
    await_signing(out)
    assert [own.say("sign-off", revision=1).status_code for own in (first, administrator)] == [403, 403]

    inspector.say("samples", subject="text", characters=64)
    inspector.say("samples/1/marks", units={0: {"wrong": [1]}}, partial=True)
    assert "还没有做完" in inspector.say("sign-off", revision=1).json()["message"]
    inspector.say("samples/1/marks", units={0: {}}, partial=True)
    assert "还有 8 条" in inspector.post("samples/1/finish").json()["message"]
    assert inspector.say("sign-off", revision=1).json()["signed"]["who"] == "检"


def test_two_proofs_and_what_they_earn(out, monkeypatch, tmp_path):
    first, second, inspector = (Member(out, name) for name in ("甲", "=乙", "检"))
    assert inspector.say("assignments", person="丙", stage="first", first=0, last=1).status_code == 400
    inspector.say("assignments", person="甲", stage="first", first=0, last=1)
    assert inspector.say("assignments", person="甲", stage="second", first=1, last=3).status_code == 409
    assert {doubt["page"] for doubt in first.say("doubts", tab="a", person="甲", count=99).json()["doubts"]} == {0, 1}
    first.act(kind="line", line=0, text="天地元黄宇宙洪荒也")
    assert [own.finish(0, stage).status_code for own, stage in ((second, "first"), (second, "second"))] == [409, 409]
    assert [first.finish(0, token=token).status_code for token in ("a:1", "a:1", "a:2")] == [200, 200, 409]
    assert first.get("mine?who=甲").json()["resume"]["page"] == 1
    assert [own.finish(0, "second").status_code for own in (first, second)] == [409, 200]
    first.finish(1)
    assert [own.finish(1, kind="reopened").status_code for own in (second, first)] == [403, 200]

    job_read_as(monkeypatch, tmp_path, str(out), pages() + pages())
    inspector.say("samples", subject="text", characters=999)
    inspector.say("samples/1/marks", units={0: {}, 1: {"wrong": [3], "others": 1}, 7: {"wrong": [0]}})
    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=None)
    rows = [("=乙", today, 0, 0, 1, 17, 0, 0, 17, 2, 117.65), ("甲", today, 1, 17, 0, 0, 2, 0, 17, 2, 117.65)]
    assert (inspector.sheet("按人按日"), first.sheet("按人按日")) == (rows, rows[1:])

    def returned():
        return [(own["page"], own["line"], own["changed"]) for own in first.get("errors?who=甲").json()["errors"]]

    assert returned() == [(0, 1, False)]
    first.act(kind="chars", chars=[[1, 3]], text="仄")
    job_read_as(monkeypatch, tmp_path, str(out), pages() + pages())
    assert returned() == [(0, 1, True)]
    old = first.get("samples/1").json()
    assert (old["applies"], old["marks"]["1"]["wrong"], len(old["pictures"])) == (False, [3], 4)
    assert inspector.say("samples/1/marks", units={0: {}}).status_code == 410


def test_a_day_in_the_browser(out, browser):
    def enter(tab, name):
        tab.get_by_label("姓名").fill(name)
        tab.get_by_label("密码").fill(PASSWORD)
        tab.keyboard.press("Enter")

    with served(out, lambda *_: "") as address, Proofreader(browser, address, "任务", "") as person:
        tab = person.tab
        tab.goto(f"{person.home}#/team")
        enter(tab, "检")
        tab.get_by_label("起页").fill("2")
        tab.get_by_label("校对员").select_option("甲")
        person.press("分配")
        expect(tab.locator("tr", has_text="第 2–4 页")).to_contain_text("甲")
        tab.get_by_role("link", name="检", exact=True).click()
        person.press("退出登录")
        enter(tab, "甲")
        tab.get_by_role("link", name="任务").click()
        tab.get_by_role("link", name="接着校：第 2 页").click()
        expect(tab.locator(".work")).to_contain_text("初校完成")
        tab.keyboard.press("Control+Enter")
        expect(tab.get_by_label("页序号")).to_have_value("3")
        person.settle()

        # The session ends under their hands.
        person.context.clear_cookies()
        tab.locator(".line").first.fill("天地元黄宇宙洪荒")
        tab.keyboard.press("Enter")
        with person.context.expect_page() as opened:
            tab.get_by_role("link", name="去登录").click()
        enter(opened.value, "甲")
        expect(tab.locator("#saving")).to_have_text("已保存")
        assert [(entry["page"], entry["who"]) for entry in person.read("history")["entries"]] == [(2, "甲")]

        inspector = Member(out, "检")
        inspector.say("samples", subject="text", characters=999)
        inspector.say("samples/1/marks", units={3: {"wrong": [3]}, 0: {"wrong": [0]}})
        person.open("", ".figures")
        expect(tab.get_by_role("link", name="接着校：第 3 页")).to_be_visible()
        tab.get_by_role("link", name="抽检退回 1 处").click()
        expect(tab.locator("td mark")).to_have_text("昃")
        tab.get_by_role("link", name="第 2 页").click()
        expect(tab.locator(".line:focus")).to_have_text("日月盈昃辰宿列张")
