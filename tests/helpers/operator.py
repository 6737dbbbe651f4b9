"""An operator with only a browser. Each line's job is brought in another way, and all end on the PC's own disk."""

import os
import re
import shutil
import tomllib
import zipfile
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from chengpin import lines
from chengpin.storage import open_store
from chengpin_app.room.products import PRODUCTS
from tests.helpers.exports import SHARED
from tests.helpers.small_jobs import ISBNS, TEXTS, SmallJob, scan_of

_HERE = Path(__file__).parent
QUICK = {"CHENGPIN_WORKERS": "1", "PYTHONPATH": os.pathsep.join(map(str, [_HERE / "remembering", _HERE.parents[1]]))}
"""Variables for `up`."""


class Operator:
    def __init__(self, page, web, pc):
        self.page, self.web, self.pc = page, web, open_store(pc)
        self.faults = []
        page.on("pageerror", lambda error: self.faults.append(error))

    def deliver(self, line):
        name = f"{PRODUCTS[line].name} 第一批"
        getattr(self, f"_bring_{line}")(name)
        expect(self.page.locator("#problems")).to_contain_text("没有问题")
        self.run()
        self.page.get_by_role("link", name="取成品").click()
        saved = self.download("下载整份成品")
        assert saved.name == f"{name}-第1版.zip"
        shutil.unpack_archive(saved, folder := saved.with_suffix(""))
        verdict = lines.check(str(folder))
        assert (verdict.line, verdict.passed) == (line, True) and (folder / "receipt.json").exists()
        if line == "moc":
            assert lines.check(str(self.download("光盘映像"))).passed
        self.page.get_by_role("link", name="交付报告").click()
        if line in ("book", "export", "moc"):
            expect(self.page.get_by_role("row").filter(has_text=ISBNS[0]).filter(has_text="ISBN")).to_be_visible()
            expect(self.page.get_by_role("row").filter(has_text="甲一")).to_be_visible()
        self.page.get_by_role("link", name="任务", exact=True).click()
        expect(self.page.get_by_role("row").filter(has_text=name)).to_contain_text(re.compile("已交付|待校对"))
        assert not self.faults

    def new_job(self, line, name, **fields):
        self.page.goto(self.web)
        self.page.get_by_role("main").get_by_role("link", name="新建任务").click()
        self.page.get_by_role("heading", name=PRODUCTS[line].name, exact=True).click()
        self.page.get_by_label("任务名").fill(name)
        for label, value in fields.items():
            field = self.page.get_by_label(label, exact=True).first
            is_choice = field.evaluate("field => field.tagName") == "SELECT"
            field.select_option(label=value) if is_choice else field.fill(value)
        self.press("建好")
        expect(self.page.locator("#standing")).to_contain_text("待上传")

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()

    def choose(self, label, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.press(label)
        chooser.value.set_files(paths)

    def drop(self, *paths):
        """As from the file manager: only the browser itself can make such a drop of a folder."""
        self.page.wait_for_load_state()
        browser = self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            browser.send("Input.dispatchDragEvent", {"type": kind, "x": 600, "y": 300, "data": data})

    def download(self, label):
        with self.page.expect_download() as coming:
            self.page.get_by_role("link", name=label).first.click()
        coming.value.save_as(path := self.pc.local_path(coming.value.suggested_filename))
        return path

    def run(self, label="立即运行"):
        ended = self.page.locator("#runs tr", has_text=re.compile("完成|未通过|中断"))
        earlier = ended.count()
        self.press(label)
        expect(ended).to_have_count(earlier + 1)

    def scans(self, line, folder):
        self.pc.write(f"{folder}/1.jpg", scan_of(line, TEXTS[0], 1))
        self.pc.write(f"{folder}/Thumbs.db", b"litter")
        return self.pc.local_path(folder)

    def _bring_book(self, name):
        """By the form, with a mistyped ISBN that is mended where it is named."""
        self.new_job("book", name, 书名="書庫", ISBN=ISBNS[0][:-1] + "1", 作者="甲一著", 出版者="示范出版社")
        self.choose("选择文件夹", self.scans("book", "書庫"))
        problems = self.page.locator("#problems")
        expect(problems).to_contain_text("校验位")
        problems.get_by_label("ISBN").fill(ISBNS[0])
        self.press("保存")

    def _bring_export(self, name):
        """By the Excel template and a ZIP, with a cell that is mended."""
        self.new_job("export", name)
        workbook = openpyxl.load_workbook(template := self.download("下载书目模板"))
        row = tomllib.loads(SHARED)["book"] | {"书名": "書庫", "ISBN": ISBNS[0], "授权截止日期": "月底"}
        workbook.active.append([row.get(header.value) for header in workbook.active[1]])
        workbook.save(template)
        with zipfile.ZipFile(archive := self.pc.local_path("扫描.zip"), "w") as zipped:
            zipped.writestr("書庫/1.jpg", scan_of("export", TEXTS[0], 1))
        self.drop(template, archive)
        expect(self.page.locator("#problems")).to_contain_text("第 3 行")
        cell = self.page.locator("#problems").get_by_label("授权截止日期")
        cell.fill("2030-12-31")
        cell.press("Enter")

    def _bring_moc(self, name):
        """With a damaged scan that is replaced, and disc images."""
        rights = {
            "著作權授權狀態": "永久授權",
            "使用限制": "會內下載用（intranet）",
            "典藏單位國家": "中華民國",
            "典藏單位": "文化部",
        }
        book = {
            "主要書名": "書庫",
            "ISBN": ISBNS[0],
            "索書號": "020",
            "語文": "中文",
            "原件說明": "良好",
            "作者": "甲一",
        }
        self.new_job("moc", name, **rights, **book, 制作光盘映像="是")
        sound = self.scans("moc", "重扫") / "1.jpg"
        self.pc.write("書庫/1.jpg", sound.read_bytes()[:3000])
        self.choose("选择文件夹", self.pc.local_path("書庫"))
        expect(self.page.locator("#problems")).to_contain_text("文件损坏")
        self.choose("换一个", sound)

    def _bring_guji(self, name):
        """By dragging a folder."""
        self.new_job("guji", name, 书名="書庫")
        self.drop(self.scans("guji", "卷一"))
        picture = self.page.locator("#items img")
        expect(picture).to_have_attribute("alt", "scans/卷一/1.jpg")
        expect(picture).to_have_js_property("naturalHeight", 300)

    def _bring_newspaper(self, name):
        """As a whole job that was made elsewhere."""
        self.new_job("newspaper", name)
        SmallJob("newspaper", self.pc.sub("整份")).describe().scan(1)
        self.choose("选择文件夹", self.pc.local_path("整份"))
