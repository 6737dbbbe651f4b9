"""No way of drawing or marking makes a sample kinder than the text."""

import pytest
from playwright.sync_api import expect

from chengpin.delivery.jobs.job import ReviewOptions
from chengpin.delivery.review.acceptance import decisive
from chengpin.delivery.review.inspection import results_of
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.review.sampling import draw_sample
from chengpin.delivery.workspace import Workspace
from tests.chengpin_app.desk.test_api import Client, pages
from tests.helpers.desk import Proofreader, job_read_as, served


class Inspector(Client):
    def draw(self, characters, seed=None):
        return self.post("samples", json={"who": "检", "subject": "text", "characters": characters, "seed": seed})

    def mark(self, number, units, seen=None):
        return self.post(f"samples/{number}/marks", json={"who": "检", "units": units, "seen": seen})

    def errors(self, number):
        sample = self.get(f"samples/{number}").json()
        units = ((sample["units"][int(index)], mark) for index, mark in sample["marks"].items())
        return {(unit["page"], unit["text"]): mark for unit, mark in units if mark["wrong"] or mark["others"]}

    def finish(self, number):
        """Whatever is not yet marked is right."""
        sample = self.get(f"samples/{number}").json()
        self.mark(number, {index: {} for index in range(len(sample["units"])) if str(index) not in sample["marks"]})
        return self.post(f"samples/{number}/finish")


@pytest.fixture
def workspace(monkeypatch, tmp_path):
    job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), pages([f"第{row:02}行的文字" for row in range(17)]))
    return Workspace(str(tmp_path / "out"))


@pytest.fixture
def proofs(workspace):
    return workspace.job("任务").load(PROOFS, Proofs)


@pytest.fixture
def inspector(workspace, tmp_path):
    return Inspector(tmp_path / "out")


def with_limit(proofs, limit):
    return proofs.job.model_copy(update={"review": ReviewOptions(error_limit=limit)})


def test_the_first_sample_fixes_the_seed(inspector, workspace, proofs):
    seven, eight = (draw_sample(workspace.library, proofs, "text", 30, seed, "检").units for seed in (7, 8))
    assert seven != eight
    inspector.draw(30, 7)
    assert "seed 7" in inspector.draw(30, 8).json()["message_en"]
    assert inspector.get(f"samples/{inspector.draw(60).json()['number']}").json()["seed"] == 7


def test_abandoning_a_sample_does_not_lose_its_errors(inspector):
    inspector.draw(7, 1)
    inspector.draw(35)
    inspector.mark(2, {0: {"wrong": [1]}, 4: {"others": 2}})
    assert inspector.finish(1).status_code == 409
    assert "at least 35" in inspector.draw(7).json()["message_en"]
    inspector.draw(10**4)
    assert inspector.errors(3) == inspector.errors(2)
    assert inspector.post("samples/3/finish").status_code == 409
    result = inspector.finish(3).json()
    assert (result["errors"], result["result"]) == (3, "failed")


def test_two_inspectors_keep_each_others_marks(inspector):
    inspector.draw(7, 1)
    inspector.mark(1, {0: {"wrong": [1], "others": 1}}, seen={})
    inspector.mark(1, {0: {"wrong": [2]}}, seen={})
    (both,) = inspector.errors(1).values()
    assert both == {"wrong": [1, 2], "others": 1}
    inspector.mark(1, {0: {"wrong": [2]}}, seen={0: both})
    assert list(inspector.errors(1).values()) == [{"wrong": [2], "others": 0}]


def test_a_pass_holds_only_as_far_as_it_was_earned(inspector, workspace, proofs):
    def result(limit, items=proofs.items):
        return decisive(results_of(workspace.job("任务"), with_limit(proofs, limit), items))["text"].result

    inspector.draw(35, 1)
    inspector.finish(1)
    assert [result(100), result(0.3)] == ["passed", "undecided"]
    assert result(100, [proofs.items[0].model_copy(update={"foreign_text": True})]) == "undecided"
    inspector.draw(70)
    marked = inspector.get("samples/2").json()["marks"]
    inspector.mark(2, {next(index for index in range(10) if str(index) not in marked): {"others": 6}})
    inspector.finish(2)
    assert result(100) == "undecided"


def test_a_larger_sample_in_the_browser(inspector, browser, tmp_path):
    inspector.draw(42, 1)
    inspector.finish(1)
    inspector.draw(84)
    with served(tmp_path / "out", lambda *_: "") as address, Proofreader(browser, address, "任务") as person:
        person.open("sample/2", ".letters")
        person.tab.locator(".letters span").first.click()
        person.press("上一屏")
        person.press("本屏核对完毕")
        expect(person.tab.locator(".wrong")).to_have_count(1)
        person.press("本屏核对完毕")
        person.press("结束抽检")
        expect(person.tab.locator(".banner")).to_contain_text("抽 84 字，错 1 处")
