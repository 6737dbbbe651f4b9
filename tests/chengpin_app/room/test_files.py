"""Uploads and changes to a job's files, in a folder and on S3."""

import io
import os
import zipfile

import pytest

from chengpin.core.errors import BadInput
from chengpin.delivery.jobs.inbox import survey_inbox
from chengpin.intake.doubles import find_doubles
from chengpin.intake.names import natural_order
from chengpin.lines.guji.job import load
from chengpin.storage import open_store
from chengpin.storage.resumable import SMALLEST_PIECE, resumable
from chengpin_app.room.job import placing
from chengpin_app.room.job.files import JobFiles
from chengpin_app.room.uploads import Dropped, WrongOffset

GUJI = 'line = "guji"\n[book]\ntitle = "書庫"\n'.encode()


@pytest.fixture
def files(store):
    store.write("in/甲/job.toml", GUJI)
    return JobFiles(store.sub("in/甲"), store.url("out"))


def announce(files, contents, *where, modified=1):
    return files.take(
        [Dropped(path=path, size=len(data), modified=modified) for path, data in contents.items()], *where
    )


def send(files, contents, *where, modified=1):
    uploads = announce(files, contents, *where, modified=modified)
    for upload, data in zip(uploads, contents.values(), strict=True):
        if upload and data:
            files.receive(upload, 0, io.BytesIO(data), len(data))
    return [upload and upload.key for upload in uploads]


def seen(files):
    return {key: files.store.read(key) for key in files.entries() if not key.startswith(".") and key != "job.toml"}


@pytest.mark.parametrize(
    ("dropped", "placed"),
    [
        ("甲/1.jpg 甲/2.jpg", "scans/甲/1.jpg scans/甲/2.jpg"),
        ("1.jpg 甲.pdf 书目.XLSX 馆藏.iso", "scans/1.jpg scans/甲.pdf 书目.XLSX 馆藏.iso"),
        ("批/书目.xls 批/甲/1.jpg 批/乙.pdf", "书目.xls scans/甲/1.jpg scans/乙.pdf"),
        ("甲/1.jpg 甲/登记.xlsx", "scans/甲/1.jpg scans/甲/登记.xlsx"),
        ("批/JOB.TOML 批/Scans/1.jpg 批/source/a.ps 批/合同.doc", "job.toml scans/1.jpg source/a.ps 合同.doc"),
        ("外/内/job.toml 外/内/scans/1.jpg", "job.toml scans/1.jpg"),
        ("scans/甲/1.jpg", "scans/甲/1.jpg"),
    ],
)
def test_where_dropped_files_go(dropped, placed):
    assert placing.places_of(dropped.split()) == placed.split()


@pytest.mark.parametrize(("stem", "count"), [("{}", 2), ("{:04}", 30), ("第{}页", 1), ("scan_{}", 3)])
def test_inserted_pages_follow_their_neighbour_and_pass_for_no_doubles(stem, count):
    pages = [f"scans/{stem.format(number)}.jpg" for number in range(1, 12)]
    later = placing.after(pages[0], [f"{number}.jpg" for number in range(count)], pages)
    sooner = placing.after(pages[0], ["x.jpg"], [*pages, *later])
    assert natural_order([*pages, *later, *sooner]) == [pages[0], *sooner, *later, *pages[1:]]
    assert find_doubles({key: 1000 + n for n, key in enumerate([*pages, *later, *sooner])}, lambda _: None) is None


def test_a_large_file_carries_on_in_another_process_and_appears_only_whole(files):
    film = os.urandom(1 << 20) * 11
    (upload,) = announce(files, {"甲.mov": film})
    files.receive(upload, 0, io.BytesIO(film[:SMALLEST_PIECE]), SMALLEST_PIECE)
    later = JobFiles(files.store, "")
    assert announce(later, {"甲.mov": film}) == [upload] and later.offset(upload) == SMALLEST_PIECE and not seen(files)
    with pytest.raises(WrongOffset):
        later.receive(upload, 0, io.BytesIO(film[:SMALLEST_PIECE]), SMALLEST_PIECE)
    later.receive(upload, SMALLEST_PIECE, io.BytesIO(film[SMALLEST_PIECE:]), len(film) - SMALLEST_PIECE)
    assert seen(files) == {"scans/甲.mov": film} and later.offset(upload) == len(film)
    assert announce(files, {"甲.mov": film}) == [None] and not files.store.unfinished_uploads()


def test_an_upload_that_was_stopped_after_its_last_piece_gets_that_again(store):
    film, draft = os.urandom(SMALLEST_PIECE + 9), resumable(store, "a", SMALLEST_PIECE + 9, ".draft")
    for piece in (film[:SMALLEST_PIECE], film[SMALLEST_PIECE:]):
        draft.append(io.BytesIO(piece))
    assert SMALLEST_PIECE <= draft.received() < len(film)
    draft.append(io.BytesIO(film[draft.received() :]))
    draft.finish()
    assert {entry.key: store.read(entry.key) for entry in store.entries()} == {"a": film}


def test_a_job_whose_files_have_not_all_come_is_run_by_nobody_until_they_are_given_up(files, store):
    def state():
        return survey_inbox(store.url("in"), store.url("out"), 0)[0].state

    first, second = announce(files, {"1.jpg": b"1", "2.jpg": bytes(2 * SMALLEST_PIECE)})
    files.receive(first, 0, io.BytesIO(b"1"), 1)
    assert state() == "uploading"
    with pytest.raises(BadInput, match=r"1 个文件没有传完，如 scans/2\.jpg") as refusal:
        load(files.store.url(), store.url("out"))
    assert not refusal.value.lasts_until_job_changes
    files.receive(second, 0, io.BytesIO(bytes(SMALLEST_PIECE)), SMALLEST_PIECE)
    files.settle(giving_up=True)
    assert state() == "due" and len(load(files.store.url(), store.url("out")).scans) == 1
    assert sum(entry.size for entry in files.entries().values()) < 1000


def test_a_rescan_of_the_same_name_and_size_is_sent_and_the_old_one_can_be_put_back(files):
    assert send(files, {"1.tif": b"old", "Thumbs.db": b"x", "空.txt": b""}) == ["scans/1.tif", None, "空.txt"]
    assert send(files, {"1.tif": b"old"}) == [None]
    assert send(files, {"1.tif": b"new"}, modified=2) == ["scans/1.tif"]
    send(files, {"IMG_7.jpg": b"jpeg"}, "replace", "scans/1.tif")
    assert seen(files) == {"scans/1.jpg": b"jpeg", "空.txt": b""} and not files.outstanding()
    newer, older = files.aside()
    files.restore(older.moment)
    assert seen(files)["scans/1.tif"] == b"old" and files.aside() == [newer]
    files.empty_aside()
    assert not files.aside()


def test_choosing_the_same_missing_page_twice_inserts_it_once(files):
    send(files, {"1.jpg": b"1", "2.jpg": b"2"})
    for _ in range(2):
        send(files, {"补.jpg": b"between"}, "after", "scans/1.jpg")
    assert [seen(files)[key] for key in natural_order(seen(files))] == [b"1", b"between", b"2"]


def test_books_are_found_inside_the_folder_that_their_batch_was_dropped_in(files, store):
    files.store.write("job.toml", b'line = "guji"\n')
    send(files, {"第一批/甲志/1.jpg": b"1", "第一批/乙志/卷一/1.jpg": b"22", "书目.csv": "书名\n乙志\n甲志".encode()})
    books = load(files.store.url(), store.url("out")).books
    assert [book.volumes[0].scans[0].key for book in books] == [
        "scans/第一批/乙志/卷一/1.jpg",
        "scans/第一批/甲志/1.jpg",
    ]
    send(files, {"第二批/甲志/1.jpg": b"333"})
    with pytest.raises(BadInput, match="找不到名为“甲志”"):
        load(files.store.url(), store.url("out"))


def test_renaming_lifts_a_folder_and_overwrites_nothing(files):
    send(files, {"批/甲/1.jpg": b"1", "批/甲/2.jpg": b"2"})
    files.renaming("scans/批", ".")()
    for taken in ("甲/2.jpg", "甲", "甲/2.jpg/x", "."):
        with pytest.raises(BadInput, match="同名"):
            files.renaming("scans/甲/1.jpg", taken)
    assert seen(files) == {"scans/甲/1.jpg": b"1", "scans/甲/2.jpg": b"2"} and not files.outstanding()


def zipped(names, encoding=None):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as written:
        for name in names:
            written.writestr("#" * len(name.encode(encoding)) if encoding else name, name.encode())
    data = archive.getvalue()
    return data.replace(b"#" * len(names[0].encode(encoding)), names[0].encode(encoding)) if encoding else data


@pytest.mark.parametrize(
    ("names", "encoding", "keys"),
    [
        (["1.jpg", "2.jpg"], None, ["scans/甲/1.jpg", "scans/甲/2.jpg"]),
        (["甲/1.jpg"], None, ["scans/甲/1.jpg"]),
        (["图书馆的书/第一页.jpg"], "gbk", ["scans/甲/图书馆的书/第一页.jpg"]),
        (["乙/1.jpg", "丙/1.jpg"], None, ["scans/甲/乙/1.jpg", "scans/甲/丙/1.jpg"]),
        (["批/书目.xlsx", "批/乙/1.jpg"], None, ["书目.xlsx", "scans/乙/1.jpg"]),
    ],
)
def test_a_zip_is_unpacked_as_a_folder_of_its_name_would_be_dropped(files, names, encoding, keys):
    (key,) = send(files, {"甲.zip": zipped(names, encoding)})
    files.unpack(key)
    assert seen(files) == {key: name.encode() for key, name in zip(keys, names, strict=True)}
    assert not files.outstanding()


def test_a_damaged_zip_stays_and_holds_its_job_back(files):
    (key,) = send(files, {"甲.zip": zipped(["a.jpg", "b.jpg"]).replace(b"b.jpgb.jpg", b"b.jpgX.jpg")})
    with pytest.raises(BadInput, match=r"b\.jpg.*已损坏"):
        files.unpack(key)
    assert key in seen(files) and files.outstanding() == ["scans/甲/b.jpg"]


@pytest.mark.parametrize("path", ["../乙/1.jpg", "/1.jpg", "a\\..\\..\\1.jpg", "a\0.jpg", "长" * 90, "\ud800.jpg"])
def test_no_name_leads_out_of_the_job(tmp_path, path):
    files = JobFiles(open_store(tmp_path / "甲"), "")
    with pytest.raises(BadInput):
        files.take([Dropped.model_construct(path=path, size=0, modified=0)])
    assert not list(tmp_path.iterdir())


def test_nothing_is_written_through_a_link(tmp_path):
    (tmp_path / "甲").mkdir()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "甲/scans").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(BadInput, match="链接"):
        send(JobFiles(open_store(tmp_path / "甲"), ""), {"1.jpg": b"1"})


@pytest.mark.parametrize(
    ("setting", "allowed"),
    [
        ('[moc]\nledger = "{out}/_labels"', True),
        ('[pages]\nlayout_model = "pp-layout-cdla"', True),
        ('[moc]\nLEDGER = "{out}-other"', False),
        ('[moc]\nledger = "{out}/../other"', False),
        ('[pages]\nmodels = "{out}-other"', False),
        ('[pages]\n"ｍodels" ＝ “~”', False),
    ],
)
def test_an_uploaded_job_file_names_no_place_outside_the_destination(tmp_path, setting, allowed):
    files = JobFiles(open_store(tmp_path / "甲"), str(tmp_path / "out"))
    content = f'line = "moc"\n{setting.format(out=tmp_path / "out")}'.encode()
    if allowed:
        assert send(files, {"job.toml": content}) == ["job.toml"]
    else:
        with pytest.raises(BadInput, match="输出位置以外"):
            send(files, {"job.toml": content})
        with pytest.raises(BadInput, match="输出位置以外"):
            send(files, {"job.toml": content}, "into", "乙")
    assert bool(files.store.stat("job.toml")) is allowed
