"""ZIPs of scans, and DjVu."""

import io
import os
import random
import shutil
import struct
import subprocess
import zipfile
import zlib

import pytest
from PIL import Image

from chengpin.core import limits
from chengpin.core.errors import BadInput, SetupProblem
from chengpin.intake.scans import decode, inspect_scan
from chengpin.lines.guji.job import load
from chengpin.ocr.batch import ocr
from chengpin.storage.s3_client import client
from tests.helpers.jobs import STARTS, loaded, refusal, write_files
from tests.helpers.support import scan_file

TITLE = '[book]\ntitle = "府志"\n'
needs_djvulibre = pytest.mark.skipif(not shutil.which("ddjvu") and not os.environ.get("CI"), reason="no DjVuLibre")


def png(width):
    buffer = io.BytesIO()
    Image.new("L", (width, 40), 255).save(buffer, "PNG")
    return buffer.getvalue()


class Legacy(zipfile.ZipInfo):
    """With its name in a code page, and no flag, as Windows writes it."""

    encoding = "gbk"

    def _encodeFilenameFlags(self):
        return self.filename.encode(self.encoding), self.flag_bits


def zipped(files, encoding="", method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            info = Legacy(name) if encoding else zipfile.ZipInfo(name)
            if encoding:
                info.encoding = encoding
            archive.writestr(info, data, method)
    return buffer.getvalue()


def patched(data, offset, value):
    """In the first entry of the directory."""
    at = data.index(b"PK\1\2") + offset
    return data[:at] + value + data[at + len(value) :]


def widths(files):
    return [decode(file, frame).image.width for file in files for frame in inspect_scan(file).frames]


def job_in(store, archives):
    store.write("job.toml", (STARTS["guji"] + TITLE).encode())
    for name, data in archives.items():
        store.write(f"scans/{name}", data)
    return load(store.url(), store.url("out"))


@pytest.mark.parametrize("encoding", ["", "utf-8", "gbk", "big5"])
def test_a_zip_is_a_folder(store, encoding):
    pages = {"第10頁.png": png(43), "封面.png": png(41), "第2頁.png": png(42)}
    litter = {"卷二/": b"", "__MACOSX/卷二/._封面.png": b"x", "卷二/Thumbs.db": b"x", "卷二/說明.txt": b"x"}
    second = zipped({f"卷二/{name}": data for name, data in pages.items()} | litter, encoding)
    job = job_in(store, {"卷二.zip": second, "卷一.ZIP": zipped({"1.png": png(40)}, method=zipfile.ZIP_STORED)})
    assert [(volume.name, widths(volume.scans)) for volume in job.books[0].volumes] == [
        ("卷一", [40]),
        ("卷二", [41, 42, 43]),
    ]
    assert [note.where for note in job.job.unused] == [store.url("scans/卷二.zip/卷二/說明.txt")]


def test_names_with_backslashes_and_a_name_given_twice_over(tmp_path):
    info = Legacy("??.png")
    info.extra = struct.pack("<HHBL", 0x7075, 15, 1, zlib.crc32(b"??.png")) + "封面.png".encode()
    archive = zipped({"許功蓋\\第一頁.png": b"x"}, "big5")
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as other:
        other.writestr(info, b"x")
    job = loaded("guji", tmp_path, {"a.zip": archive, "b.zip": buffer.getvalue()}, TITLE)
    assert [file.key for file in job.scans] == ["scans/a.zip/許功蓋/第一頁.png", "scans/b.zip/封面.png"]


def test_a_zip_is_matched_to_its_book_and_a_newspaper_reads_its_date(tmp_path):
    archives = {"甲.zip": zipped({"1.jpg": b"x"}), "乙.zip": zipped({"乙/1.jpg": b"x", "乙/2.jpg": b"x"})}
    job = loaded("book", tmp_path / "book", archives, catalog_csv="书名,文件夹\n甲,\n丙,乙.zip")
    assert [len(title.scans) for title in job.titles] == [1, 2]
    (issue,) = loaded("newspaper", tmp_path / "news", {"19390421.zip": archives["甲.zip"]}).titles[0].issues
    assert issue.day == "19390421"


def test_a_zip_beside_what_it_unpacked_to_is_a_doubling(tmp_path):
    scans = {"书.zip": zipped({"1.jpg": b"x", "2.jpg": b"x"}), "书/1.jpg": b"x", "书/2.jpg": b"x"}
    assert 'skip = ["/书.zip/"]' in refusal("guji", tmp_path, scans, TITLE)
    job = loaded("guji", tmp_path, scans | {"书.zip": b"damaged"}, f'{TITLE}[scans]\nskip = ["/书.zip/"]')
    assert [file.key for file in job.scans] == ["scans/书/1.jpg", "scans/书/2.jpg"]


def test_on_s3_a_page_costs_its_own_bytes(bucket):
    fetched = []

    def count(parsed, **_):
        fetched.append(parsed.get("ContentLength", 0))

    archive = zipped({"1.png": png(41), "2.png": random.Random(0).randbytes(2 << 20)})
    client().meta.events.register("after-call.s3.GetObject", count)
    try:
        assert widths(job_in(bucket, {"书.zip": archive}).scans[:1]) == [41]
    finally:
        client().meta.events.unregister("after-call.s3.GetObject", count)
    assert 0 < sum(fetched) < 5000


ONE = zipped({"1.png": png(40)})


@pytest.mark.parametrize(
    ("archive", "said"),
    [
        (ONE[:-30], "is damaged"),
        (b"", "is damaged"),
        (patched(ONE, 42, b"\xff\xff\0\0"), "is damaged"),
        (patched(zipped({"1.png": b"x", "2.png": b"x"}), 32, b"\xff"), "is damaged"),
        (patched(ONE, 8, b"\1"), "needs a password"),
        (patched(ONE, 24, struct.pack("<L", 1 << 30)), "expands beyond the limit"),
        (zipped({"1.png": b"x"}, method=zipfile.ZIP_BZIP2), "compressed with bzip2"),
        (zipped({"../1.png": b"x"}), "leads out of it"),
        (zipped({"a\\..\\..\\1.png": b"x"}), "leads out of it"),
        (zipped({"a/1.png": b"x", "a\\1.png": b"y"}), "twice"),
        (zipped({"caf\xe9.png": b"x"}, "latin-1"), "not UTF-8"),
        (zipped({}), "is empty"),
        (zipped({"inner.zip": ONE}), "inside another"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_zip_that_cannot_be_read_is_named_once(tmp_path, archive, said):
    message = refusal("guji", tmp_path, {"书.zip": archive}, TITLE)
    assert said in message and message.count(str(tmp_path / "scans")) == 1


def test_too_many_members(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ARCHIVE_MEMBERS", 2)
    archive = zipped({f"{page}.png": b"x" for page in range(3)})
    assert "limit of 2 members" in refusal("guji", tmp_path, {"书.zip": archive}, TITLE)


@pytest.mark.parametrize(
    "archive", [patched(ONE, 16, b"\0\0\0\0"), patched(ONE, 24, b"\x10\0\0\0")], ids=["crc", "size"]
)
def test_a_damaged_member_is_named(store, archive):
    with pytest.raises(BadInput, match=r"(?s)书\.zip/1\.png.*Bad CRC"):
        inspect_scan(job_in(store, {"书.zip": archive}).scans[0])


def test_a_zip_replaced_during_the_run(store):
    (file,) = job_in(store, {"书.zip": ONE}).scans
    store.write("scans/书.zip", zipped({"1.png": png(99)}))
    with pytest.raises(BadInput, match="replaced or removed"):
        inspect_scan(file)


@pytest.fixture
def djvu(tmp_path):
    """A bitonal page at 300 dpi, and a colour page at 150."""
    folder = tmp_path / "made"
    folder.mkdir()
    page = Image.new("1", (64, 48), 1)
    page.paste(0, (0, 0, 16, 16))
    page.save(folder / "1.pbm")
    Image.new("RGB", (80, 48), "red").save(folder / "2.ppm")
    for command in ("cjb2 -dpi 300 1.pbm 1.djvu", "c44 -dpi 150 2.ppm 2.djvu", "djvm -c book.djvu 1.djvu 2.djvu"):
        subprocess.run(command.split(), cwd=folder, check=True)
    return (folder / "book.djvu").rename(folder / "府志.djvu")


@needs_djvulibre
def test_djvu_is_read(djvu):
    file = scan_file(djvu)
    first, second = (decode(file, frame) for frame in inspect_scan(file).frames)
    assert (first.dpi, first.image(0, 0), first.image(63, 47), second.dpi) == (300, [0], [255], 150)
    assert second.image(40, 20) == pytest.approx([255, 0, 0], abs=8)


@needs_djvulibre
def test_a_djvu_is_a_volume_unless_it_is_named_as_a_page(tmp_path):
    for number, (names, count) in enumerate([(["卷一.djvu", "卷二.djvu"], 2), (["00000001.djvu", "00000002.djvu"], 1)]):
        assert len(loaded("guji", tmp_path / str(number), names, TITLE).books[0].volumes) == count


@needs_djvulibre
def test_ocr_reads_djvu_and_zips(tmp_path, djvu):
    scans = write_files(
        tmp_path / "in", {"甲.djvu": djvu.read_bytes(), "乙.zip": zipped({"1.djvu": djvu.read_bytes()})}
    )
    result = ocr([scans, write_files(tmp_path, {"丙.zip": ONE}) / "丙.zip"], tmp_path / "out")
    assert (result.pages, result.problems) == (5, [])
    assert result.written[::2] == [str(tmp_path / "out" / f"{stem}.txt") for stem in ("甲", "乙/1", "丙/1")]


@needs_djvulibre
def test_a_djvu_that_cannot_be_read_is_named(djvu):
    data = djvu.read_bytes()
    (djvu.parent / "book.djvu").write_bytes(data)
    (djvu.parent / "parts").mkdir()
    subprocess.run(["djvmcvt", "-i", "book.djvu", "parts", "index.djvu"], cwd=djvu.parent, check=True)
    size, code = data.index(b"INFO") + 8, data.index(b"Sjbz") + 8
    cases = {
        "cut short": data[:-9],
        "over the limit": data[:size] + b"\xff" * 4 + data[size + 4 :],
        "page 1": data[:code] + b"\x55" * 8 + data[code + 8 :],
        "djvmcvt -b": (djvu.parent / "parts/index.djvu").read_bytes(),
    }
    for said, content in cases.items():
        djvu.write_bytes(content)
        with pytest.raises(BadInput, match=said):
            inspect_scan(scan_file(djvu))


@needs_djvulibre
def test_without_ddjvu_it_is_named_for_what_it_is(tmp_path, djvu, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(BadInput) as caught:
        loaded("guji", tmp_path / "job", ["1.djvu", "2.djvu"], TITLE)
    for problems in (caught.value.problems, ocr([djvu], tmp_path / "out").problems):
        assert [(type(problem), "djvulibre-bin" in problem.en) for problem in problems] == [(SetupProblem, True)]
