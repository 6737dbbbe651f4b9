"""The room in a real browser, over folders. tests/chengpin_app/up/test_stack.py does the same over S3."""

import os
import re

import pytest
from playwright.sync_api import expect

from chengpin import lines
from tests.helpers.operator import QUICK, Operator
from tests.helpers.small_jobs import lines_led_by
from tests.helpers.stack import PATIENCE, Stack, until

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("room")
    (folder / "硬盘").mkdir()
    return folder


@pytest.fixture(scope="module")
def up(site):
    places = ["--inbox", site / "in", "--to", site / "out", "--disk", site / "硬盘"]
    stack = Stack(site, *places, "--nightly", "0 3 29 2 *", env=QUICK)
    try:
        yield stack.wait_for("Ready")
    finally:
        stack.stop()


@pytest.fixture
def operator(browser, up, tmp_path):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE * 1000)
        yield Operator(context.new_page(), up.web, tmp_path)


@pytest.mark.parametrize("line", lines_led_by("export", "guji"))
def test_a_folder_on_the_pc_becomes_a_delivery_on_its_disk(operator, line):
    operator.deliver(line)


def test_a_delivery_is_browsed_and_copied_to_a_disk_of_the_server(operator, site):
    page = operator.page
    page.goto(operator.web)
    page.get_by_role("row").filter(has_text="古籍 第一批").get_by_role("link", name="取成品").click()
    operator.press("复制并核对")
    expect(page.locator("#copying")).to_contain_text("已核对")
    assert lines.check(str(site / "硬盘/古籍 第一批-第1版")).passed
    page.get_by_role("link", name="書庫/").click()
    with page.expect_download() as coming:
        page.locator("#tree").get_by_role("link", name="下载").first.click()
    stored = site / "out/古籍 第一批/revisions/0001/tree/書庫" / coming.value.suggested_filename
    assert coming.value.path().read_bytes() == stored.read_bytes()


def test_an_upload_carries_on_after_a_cut_and_after_a_reload(operator, site):
    page, film, sent = operator.page, os.urandom(1 << 20) * 33, []
    operator.pc.write("带子/甲.mov", film)

    def network(route):
        offset = int(route.request.headers.get("upload-offset", -1)) >> 20
        sent.extend([offset] * (offset >= 0))
        is_cut = (offset == 16 and sent.count(16) == 1) or (offset == 32 and not reloaded)
        route.abort("connectionreset") if is_cut else route.continue_()

    reloaded = False
    operator.new_job("moc", "影片")
    page.route("**/uploads/**", network)
    page.on("dialog", lambda dialog: dialog.accept())
    operator.drop(operator.pc.local_path("带子"))
    until(lambda: page.wait_for_timeout(100) or 32 in sent, "the last piece")
    expect(page.locator("#uploading")).to_contain_text("/34.6 MB。连接中断")
    page.reload()
    expect(page.locator("#standing")).to_contain_text("还有 1 个文件没有传完")
    expect(page.get_by_role("button", name="立即运行")).to_have_count(0)
    reloaded = True
    operator.drop(operator.pc.local_path("带子"))
    expect(page.locator("#problems")).to_contain_text("须先修改")
    assert [offset for offset in sent if offset != 32] == [0, 16, 16]
    assert (site / "in/影片/scans/带子/甲.mov").read_bytes() == film


def test_a_catalogue_is_typed_on_the_page_and_the_job_is_left_for_tonight(operator, up):
    page = operator.page
    operator.new_job("guji", "两部")
    operator.drop(*(operator.scans("guji", title) for title in ("甲志", "乙志")))
    expect(page.locator("#problems")).to_contain_text("缺少“书名”")
    page.get_by_role("link", name="书目表").click()
    operator.press("在网页上填书目")
    for row, title in ((2, "甲志"), (3, "丙志")):
        page.get_by_label(f"第 {row} 行 书名").fill(title)
    page.keyboard.press("Enter")
    expect(page.locator("#faults-3")).to_contain_text("找不到名为“丙志”")
    page.get_by_label("第 3 行 文件夹").fill("乙志")
    page.keyboard.press("Enter")
    expect(page.locator("#faults-3")).to_be_hidden()
    page.get_by_role("link", name="概况").click()
    expect(page.locator("#items b")).to_have_text([re.compile("^甲志"), re.compile("^丙志")])
    operator.press("今晚运行")
    expect(page.locator("#standing")).to_contain_text(re.compile("定于 .* 01:00 运行"))
    assert [run["state_type"] for run in up.runs("guji") if run["name"] == "两部"] == ["SCHEDULED"]
    operator.press("取消")
    expect(page.locator("#runs")).to_contain_text("已取消")
