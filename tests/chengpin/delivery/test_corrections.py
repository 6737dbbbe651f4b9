"""Corrections stay with their page when scans are saved anew, renamed, rescanned or shared."""

import json
import shutil
from datetime import UTC, datetime
from itertools import count, groupby
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Delivery, Item, Receipt
from chengpin.delivery.review.corrections import share_out
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.publishing import RECEIPT, STARTED, Started
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.edits import Correction
from chengpin.records import Box, placed
from chengpin.storage import open_store
from chengpin_app.desk import create_app
from tests.helpers.support import line_of, page_of

V1 = Path(__file__).parents[2] / "fixtures" / "v1"
ONE, TWO, THREE = (
    "天地玄黄宇宙洪荒 日月盈昃辰宿列张",
    "寒来暑往秋收冬藏 闰余成岁律吕调阳",
    "云腾致雨露结为霜 金生丽水玉出昆冈",
)
MENDED = ONE.replace("玄", "元")
TYPED = {"kind": "new-line", "box": [100, 400, 300, 440], "text": "此页空白"}
MARK = {"kind": "rescan", "reason": "有折角"}


class Office:
    """Jobs, runs and a desk. A scan's grey level says what the recogniser sees on it."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.out = folder, str(folder / "out")
        self.workspace, self.seen, self.serial = Workspace(self.out), {255: [page_of([])]}, count(1)
        monkeypatch.setattr("chengpin.ocr.library.read_frame", self.recognise)

    def recognise(self, frame, _settings):
        return [page.model_copy(deep=True) for page in self.seen[round(frame.image.avg())]]

    def scan(self, name, text="", *, shift=(0, 0), factor=1, pages=None):
        """Without text it is always the same blank."""
        level = 5 * next(self.serial) if text or pages else 255
        page = page_of([line_of(line, 100, 100 + 60 * row) for row, line in enumerate(text.split())])
        page.blocks = placed(page, (900, 1200), factor=factor, shift=shift).blocks
        self.seen[level] = pages or [page]
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        Image.new("L", (900, 1200), level).save(self.folder / name)

    def book(self, folder, *texts):
        for number, text in enumerate(texts, 1):
            self.scan(f"{folder}/{number}.png", text)

    def retag(self, name, to=None):
        tags, image = PngInfo(), Image.open(self.folder / name).copy()
        tags.add_text("Comment", str(next(self.serial)))
        (self.folder / name).unlink()
        image.save(self.folder / (to or name), pnginfo=tags)

    def run(self, name="job", *, finish=True, meanwhile=lambda: None, without=None):
        """The text of each page. A folder is an item."""
        source = open_store(self.folder / name)
        job = Job(line="book", name=name, source=source.url(), destination=self.out, pages=PageSettings(), waivers={})
        files = sorted(source.entries(), key=lambda entry: entry.key)
        scans = [inspect_scan(ScanFile(folder=job.source, key=file.key, version=file.version)) for file in files]
        images = [(s, frame) for s in scans for frame in s.frames]
        read = {(s.file, frame): self.workspace.library.read(s, frame, job.pages, log=()) for s, frame in images}
        for share in share_out(job, [ref for refs in read.values() for ref in refs]):
            scan = next(scan for scan in scans if scan.file == share.ref.file)
            read[scan.file, share.ref.frame] = share.applied(job, scan)
        self.refs = [ref for refs in read.values() for ref in refs]
        folders = groupby(self.refs, lambda ref: ref.file.key.rpartition("/")[0])
        items = [Item(title=title, pages=list(refs)) for title, refs in folders if title != without]
        self.found = [(v.rule, v.path, *v.values.values()) for v in Delivery.model_construct(items=items).violations()]
        meanwhile()
        texts = [" ".join(page.text.split()) for item in items for page in self.workspace.library.pages(item.pages)]
        if finish:
            home = self.workspace.job(name)
            home.write(f"revisions/0001/{STARTED}", Started(source=job.source, scans=[]).to_json())
            proofs = Proofs(job=job, revision=1, written=datetime.now(UTC), passed=True, items=items, bookmarked=[])
            home.write(PROOFS, proofs.to_json())
        return texts

    def desk(self, job="job"):
        app = create_app(self.out, lambda *_: "")
        return TestClient(app, f"http://127.0.0.1/jobs/{job}/api/", headers={"X-Chengpin": "desk"})

    def shown(self, job="job"):
        desk = self.desk(job)
        pages = [desk.get(f"pages/{index}").json() for index in range(desk.get("job").json()["pages"])]
        return [" ".join("".join(char["text"] for char in line["chars"]) for line in page["lines"]) for page in pages]

    def act(self, page, job="job", **action):
        desk = self.desk(job)
        change = {"who": "甲", "seen": desk.get(f"pages/{page}").json()["seen"], "action": action}
        return desk.post(f"pages/{page}/corrections", json=change).raise_for_status().json()["number"]

    def mend(self, page=0):
        return self.act(page, kind="chars", chars=[[0, 2]], text="元")

    def undo(self, page, number):
        self.desk().post(f"pages/{page}/undo", json={"who": "乙", "number": number}).raise_for_status()

    def as_the_release_left_it(self):
        def without_new_fields(value):
            if isinstance(value, dict):
                new = {"pixels", "bare", "stranded", "others", "origin"} | ({"place"} if "who" in value else set())
                return {key: without_new_fields(own) for key, own in value.items() if key not in new}
            return list(map(without_new_fields, value)) if isinstance(value, list) else value

        for path in Path(self.out).rglob("*.json"):
            path.write_text(json.dumps(without_new_fields(json.loads(path.read_bytes()))))

    def entries(self):
        return len(list(self.workspace.corrections.store.entries()))


@pytest.fixture
def office(tmp_path, monkeypatch):
    return Office(tmp_path, monkeypatch)


@pytest.fixture
def mended(office):
    office.book("job/a", ONE, TWO, THREE)
    office.run()
    office.mend()
    return office


@pytest.fixture
def sharing(office):
    for name, text in zip("abc", (ONE, TWO, THREE), strict=True):
        office.book(f"job/{name}", text, "")
    office.run()
    return office


@pytest.mark.parametrize("release", [False, True])
@pytest.mark.parametrize("to", ["job/a/1.png", "job/a/9.png"])
def test_new_tags_change_nothing(mended, release, to):
    mended.act(0, **MARK)
    mended.act(0, kind="frame", rotation=0, crop=[50, 50, 800, 1000])
    if release:
        mended.as_the_release_left_it()
    mended.retag("job/a/1.png", to)
    for _ in range(2):
        texts = mended.run()
        assert sorted(texts) == sorted([MENDED, TWO, THREE]) and mended.shown() == texts
        assert [found[:2] for found in mended.found] == [("page.rescan", to[4:])]
        assert mended.refs[texts.index(MENDED)].geometry.crop == Box(50, 50, 800, 1000)
        assert mended.entries() == 6


@pytest.mark.parametrize("release", [False, True])
def test_a_rescan_takes_what_is_sure_and_the_rest_is_named_until_it_is_undone(mended, release):
    mended.act(0, kind="chars", chars=[[1, 0], [1, 7]], text="甲")
    mended.act(0, **TYPED)
    mended.act(0, **MARK)
    if release:
        mended.as_the_release_left_it()
    mended.scan("job/a/1.png", ONE.replace("张", "章"), shift=(90, 47), factor=1.3)
    for _ in range(3):
        assert mended.run()[0] == mended.shown()[0] == "天地元黄宇宙洪荒 甲月盈昃辰宿列章 此页空白"
        assert mended.found == [("correction.stranded", "a/1.png", 1, 1)]
    first = mended.desk().get("history").json()["entries"][0]
    assert (first["summary"], first["unfit"], first["who"]) == ("“张”改为“甲”", True, "甲")
    mended.undo(0, first["number"])
    mended.run()
    assert mended.found == []


def test_nothing_lands_on_another_page_and_all_returns_with_the_old_scan(mended):
    mended.act(0, kind="turn", by=2)
    old = (mended.folder / "job/a/1.png").read_bytes()
    mended.scan("job/a/1.png", "剑号玄阙珠称夜光 果珍李柰菜重芥姜")
    assert mended.run()[0] == "剑号玄阙珠称夜光 果珍李柰菜重芥姜"
    assert (mended.found, mended.refs[0].geometry.quarter_turns) == ([("correction.stranded", "a/1.png", 1, 2)], 0)
    mended.retag("job/a/1.png")
    mended.run()
    assert mended.found == [("correction.stranded", "a/1.png", 1, 2)]
    (mended.folder / "job/a/1.png").write_bytes(old)
    mended.run()
    assert (mended.refs[0].stranded, mended.refs[0].geometry.quarter_turns) == (0, 2)


def test_what_was_undone_stays_undone_when_the_old_file_comes_back(mended):
    old = (mended.folder / "job/a/1.png").read_bytes()
    mended.retag("job/a/1.png")
    mended.run()
    mended.undo(0, 1)
    (mended.folder / "job/a/1.png").write_bytes(old)
    assert mended.run()[0] == mended.run()[0] == ONE


def test_a_whole_book_rescanned_under_other_names_with_a_page_more(mended):
    shutil.rmtree(mended.folder / "job/a")
    for number, text in enumerate(["封面和书名页", ONE, TWO, THREE]):
        mended.scan(f"job/重扫/p{number}.png", text, shift=(30, 30))
    assert (mended.run()[1], mended.found) == (MENDED, [])


def test_a_spread_rescanned_as_one_of_its_pages(office):
    left, right = page_of([line_of(ONE[:8], 20, 100)], 450), page_of([line_of(TWO[:8], 20, 100)], 450)
    for page, start in ((left, 0), (right, 450)):
        page.geometry.scan_size, page.geometry.part = (900, 1200), Box(start, 0, start + 450, 1200)
    office.scan("job/1.png", pages=[left, right])
    office.run()
    office.mend(0), office.mend(1)
    office.scan("job/1.png", TWO[:8])
    assert (office.run(), office.found) == (["寒来元往秋收冬藏"], [("correction.stranded", "1.png", 1, 1)])


@pytest.mark.parametrize("how", ["removed", "set aside"])
def test_a_page_that_comes_back_rescanned_after_some_runs(mended, how):
    mended.book("job/b", "剑号巨阙珠称夜光")
    if how == "removed":
        (mended.folder / "job/a/1.png").unlink()
    for _ in range(2):
        mended.run(without="a" if how == "set aside" else None)
    mended.scan("job/a/1.png", ONE, shift=(20, 0))
    mended.run(finish=False)
    assert (mended.run()[0], mended.found, mended.entries()) == (MENDED, [], 2)


def test_what_is_corrected_during_the_run_that_finds_the_new_scan(mended):
    mended.retag("job/a/2.png")
    assert mended.run(meanwhile=lambda: mended.mend(1))[1] == TWO
    assert mended.run()[1] == TWO.replace("暑", "元")


def test_with_nothing_left_but_a_receipt_and_the_corrections(mended):
    mended.act(0, **MARK)
    mended.as_the_release_left_it()
    receipt = Receipt.from_json((V1 / "receipt.json").read_bytes())
    receipt.scans = {ref.file.key: ref.scan_sha256 for ref in mended.refs}
    mended.workspace.job("job").write(f"revisions/0001/{RECEIPT}", receipt.to_json())
    mended.workspace.job("job").delete(PROOFS)
    shutil.rmtree(mended.folder / "out/_records")
    mended.retag("job/a/1.png")
    # Nothing can tell whether this is the scan that the mark asked for.
    assert (mended.run()[0], mended.found) == (MENDED, [("correction.stranded", "a/1.png", 1, 1)])


def test_the_stored_sample_applies_as_it_did_also_after_new_tags(office):
    stored = Correction.from_json((V1 / "correction.json").read_bytes())
    office.scan("job/1.png", pages=[page_of([line_of("一行字", 200, 114)], height=1100)])
    office.run()
    office.as_the_release_left_it()
    office.workspace.corrections.add(office.refs[0].scan_sha256, 0, stored)
    (ref,) = office.workspace.library.read(inspect_scan(office.refs[0].file), 0, PageSettings())
    expected = " ".join(office.workspace.library.page(ref).text.split())
    office.retag("job/1.png")
    assert office.run() == [expected] and "补上一行" in expected
    assert ("page.rescan", "1.png", 1, "有折角") in office.found


@pytest.mark.parametrize("release", [False, True])
def test_a_shared_blank_is_corrected_in_one_book(sharing, release):
    sharing.act(3, **TYPED)
    sharing.act(5, **MARK)
    number = sharing.act(1, **TYPED | {"text": "衬页"})
    if release:
        sharing.as_the_release_left_it()
    assert sharing.desk().get("state").json()["unbuilt"] == 3
    assert sharing.shown() == sharing.run() == sharing.shown() == [ONE, "衬页", TWO, "此页空白", THREE, ""]
    assert sharing.found == [("page.rescan", "c/2.png", 2, "有折角")]
    assert sharing.desk().get("state").json()["unbuilt"] == 0
    assert sharing.desk().post("pages/3/undo", json={"who": "乙", "number": number}).status_code == 409
    sharing.undo(1, number)
    assert sharing.shown() == sharing.run() == [ONE, "", TWO, "此页空白", THREE, ""]


def test_a_shared_blank_keeps_its_book_through_renaming_tagging_and_removal(sharing):
    sharing.act(3, **TYPED)
    job = sharing.folder / "job"
    (job / "a").rename(job / "d"), (job / "b").rename(job / "a"), (job / "c").rename(job / "b")
    assert sharing.run() == [TWO, "此页空白", THREE, "", ONE, ""]
    for name in "abd":
        sharing.retag(f"job/{name}/2.png", f"job/{name}/3.png")
    assert sharing.run() == [TWO, "此页空白", THREE, "", ONE, ""]
    shutil.rmtree(job / "a")
    assert sharing.run() == sharing.run() == [THREE, "", ONE, ""]


def test_a_folder_filled_with_another_book_does_not_get_the_blanks_line(sharing):
    sharing.act(1, **TYPED)
    sharing.scan("job/a/1.png", ONE, shift=(9, 9))
    assert sharing.run()[1] == "此页空白"
    sharing.scan("job/a/1.png", "剑号巨阙珠称夜光")
    assert sharing.run()[1] == sharing.run()[1] == ""


def test_two_blanks_of_one_book_are_two_pages(office):
    office.book("job", ONE, "", "", TWO)
    office.run()
    office.act(2, **TYPED)
    shutil.copytree(office.folder / "job", office.folder / "copy")
    for number in (4, 3, 2, 1):
        (office.folder / f"job/{number}.png").rename(office.folder / f"job/{number + 1}.png")
    assert office.run() == office.run("copy") == [ONE, "", "此页空白", TWO]


def test_another_job_has_the_proofreading_of_the_same_book_only(sharing):
    sharing.act(3, **TYPED)
    sharing.mend(2)
    for name in "bc":
        shutil.copytree(sharing.folder / "job" / name, sharing.folder / f"only-{name}/scans")
    assert sharing.run("only-b") == ["寒来元往秋收冬藏 闰余成岁律吕调阳", "此页空白"]
    assert sharing.run("only-c") == sharing.shown("only-c") == [THREE, ""]
    sharing.act(1, "only-c", **MARK)
    assert [trouble["page"] for trouble in sharing.desk().get("overview").json()["troubles"]] == [5]
    sharing.run()
    assert sharing.found == [("page.rescan", "c/2.png", 2, "有折角")]

    sharing.book("other/b", "剑号巨阙珠称夜光", "")
    assert (sharing.run("other"), sharing.found) == (["剑号巨阙珠称夜光", ""], [])


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(path.read_bytes()[:99])])
def test_the_desk_makes_lost_records_again(mended, damage):
    mended.run()
    for key in (mended.refs[0].record, mended.refs[0].as_read, mended.refs[1].record):
        damage(mended.folder / "out/_records" / key)
    assert mended.desk().post("samples", json={"who": "检", "subject": "text", "characters": 99}).status_code == 200
    assert mended.shown() == [MENDED, TWO, THREE]
