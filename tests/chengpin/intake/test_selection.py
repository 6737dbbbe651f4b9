"""Every file of a job is used, stops it, or is named as not used."""

import io
import re

import pytest
from PIL import Image

from chengpin.intake.patterns import Patterns
from chengpin.intake.selection import ScanOptions, select_scans
from chengpin.ocr.batch import ocr
from chengpin.storage import open_store
from tests.helpers.jobs import loaded, refusal, write_files
from tests.helpers.support import chengpin

TITLE = '[book]\ntitle = "府志"\n'
LINES = {
    "book": TITLE,
    "guji": TITLE,
    "moc": 'mainTitle = "书"\nISBN = "9787511432346"\n',
    "newspaper": "",
    "export": '[[books]]\ntitle = "甲"\nisbn = "9787511432346"\n',
}


def pdf(pages):
    page, buffer = Image.new("L", (8, 8), 255), io.BytesIO()
    page.save(buffer, "PDF", save_all=True, append_images=[page] * (pages - 1))
    return buffer.getvalue()


def files(names):
    """`a.pdf:3` has three pages."""
    named = (name.partition(":") for name in names.split("|"))
    return {name: pdf(int(pages)) if pages else "x" for name, _, pages in named}


def selected(folder, **options):
    store = open_store(folder)
    return select_scans(store, {entry.key: entry for entry in store.entries()}, ScanOptions(**options))


def guji_paths(job):
    return [file.key.removeprefix("scans/") for file in job.scans]


@pytest.mark.parametrize(
    ("kept", "extra"),
    [
        ("TIFF/1.tif|TIFF/2.tif", "JPG/1.jpg|JPG/2.jpg"),
        ("TIFF/卷一/1.tif|TIFF/卷二/1.tif", "JPG/卷一/001.jpg|JPG/卷二/001.jpg"),
        ("[清]府志_TIFF/1.tif|[清]府志_TIFF/2.tif", "[清]府志_JPG/1.jpg|[清]府志_JPG/2.jpg"),
        ("TIFF/T1.tif|TIFF/T2.tif", "JPG/IMG_7.jpg|JPG/IMG_8.jpg"),
        ("JPG/1.jpg|JPG/2.jpg|JPG/3.jpg", "TIFF/1.tif|TIFF/2.tif"),
        ("001.jpg|002_重扫.jpg", "002.jpg"),
        ("原图/1.tif|原图/2.tif", "修圖/1.jpg|修圖/2.jpg"),
        ("001.tif|002.tif", "001_s.jpg|002_s.jpg"),
        ("otiff/00000001.tif", "ptiff/00000001.tif"),
        ("1.tif|2.tif", "1.jpg|2.jpg|全书.pdf"),
        ("封面.jpg|1.tif|2.tif", "1.jpg|2.jpg"),
        ("1.tif|2.tif|3.tif", "府志.pdf:3"),
        ("1.tif|2.tif|3.tif", "9787511432346.pdf:3"),
        ("TIFF/1.tif|TIFF/2.tif", "PDF/府志.pdf:2"),
        ("府志/1.tif|府志/2.tif", "府志.pdf"),
        ("卷一/1.tif|卷二/1.tif", "全書.pdf"),
        ("卷一.pdf|卷二.pdf", "合并.pdf"),
        ("府志.pdf", "府志 (1).pdf|府志_ocr.pdf"),
        ("001.jpg|002.jpg", "001 - 副本.jpg|001 - 副本 (2).jpg|002 - 複製.jpg|复件 002.jpg"),
        ("001.jpg|002.jpg", "001 (1).jpg|002(2).jpg"),
        ("001.jpg|002.jpg", "001 - Copy.jpg|001 copy.jpg|001 copy 2.jpg|Copy of 002.jpg|002 拷貝.jpg|002的副本.jpg"),
        ("卷一/1.jpg|卷二/1.jpg", "卷一 - 副本/1.jpg|卷二 (1)/1.jpg"),
        ("1.jpg|2.jpg", "out/1_1L.tif|out/1_2R.tif|out/2.tif|out/cache/thumbs/1_0f3a.png|out/cache/speckles/2.tif"),
        ("out/1.tif|out/2.tif", "out/cache/thumbs/1_0f3a.png|out/cache/automask/2.tif"),
    ],
)
def test_a_doubling_is_one_problem_whose_first_line_mends_it(tmp_path, kept, extra):
    scans = files(f"{kept}|{extra}")
    message = refusal("guji", tmp_path, scans, TITLE)
    assert message.count("delivered twice") == 1
    lines = re.findall(r"^ +(skip = .*)", message, re.MULTILINE)
    job = loaded("guji", tmp_path, scans, f"{TITLE}[scans]\n{lines[0]}")
    assert guji_paths(job) == list(files(kept))
    counts = [re.match(r"(\d+) |This file", note.en) for note in job.job.unused]
    assert sum(int(count[1] or 1) for count in counts) == len(files(extra))
    for line in lines[1:]:
        assert guji_paths(loaded("guji", tmp_path, scans, f"{TITLE}[scans]\n{line}")) != list(files(kept))
    assert len(selected(tmp_path, all_different=True).scans) == len(scans)


def test_the_lines_offered_are_short_and_give_both_choices(tmp_path):
    scans = [f"{kind.upper()}/{page}.{kind}" for kind in ("tiff", "jpg") for page in range(50)]
    offered = refusal("guji", tmp_path, [*scans, "a.doc"], f'{TITLE}[scans]\nskip = "*.doc"').split("\n        ")[1:]
    assert offered == ['skip = ["*.doc", "/JPG/"]', 'skip = ["*.doc", "/TIFF/"]', "all_different = true"]


@pytest.mark.parametrize(
    "names",
    [
        "卷一/001.jpg|卷一/002.jpg|卷二/001.jpg|卷二/002.jpg",
        "甲/1.tif|甲/2.tif|乙/1.jpg|乙/2.jpg",
        "cover.jpg|body.pdf:2|back.jpg",
        "府志.jpg|府志.pdf:3",
        "甲.pdf|乙.pdf|丙/1.jpg|丙/2.jpg",
        "府志.pdf:1|府志(2).pdf:2",
        "正文.pdf:2|插图1.jpg|插图2.jpg",
        "正文.pdf:30|1.jpg|2.jpg",
        "1.jpg|2.jpg|3.pdf:2|附录.pdf:2",
        "JPG/封面.jpg|TIFF/1.tif|TIFF/2.tif",
        "JPG/1.jpg|JPG/2.jpg|TIFF/3.tif|TIFF/4.tif",
        "扫描 (1).jpg|扫描 (2).jpg",
        "红楼梦/1.jpg|紅樓夢/1.jpg",
        "1.jpg|2.jpg|补扫/3.jpg",
        "Image.jpg|Image (2).jpg|Image (3).jpg",
        "1.jpg|2 - 副本.jpg|photocopy.jpg|photo.jpg",
        "19390421.pdf:2|19390428_1.tif|19390428_2.tif",
        "out/1_1L.tif|out/1_2R.tif",
    ],
)
def test_sound_jobs_are_not_refused(tmp_path, names):
    selection = selected(write_files(tmp_path / "scans", files(names)).parent)
    assert (set(selection.scans), selection.problems, selection.unused) == (set(files(names)), [], [])


@pytest.mark.parametrize("line", LINES)
def test_every_line_names_a_doubling_and_takes_the_choice(tmp_path, line):
    scans = [f"{kind.upper()}/19390421/{page}.{kind}" for kind in ("tiff", "jpg") for page in (1, 2)]
    assert refusal(line, tmp_path, scans, LINES[line]).count("delivered twice") == 1
    job = loaded(line, tmp_path, scans, LINES[line] + '\n[scans]\nonly = ["tiff"]')
    assert set(re.findall(r'"key":"scans/(.*?)"', job.model_dump_json())) == set(scans[:2])
    assert [(note.where, note.en[:12]) for note in job.job.unused] == [
        (str(tmp_path / "scans/JPG/19390421"), "2 .jpg files")
    ]


@pytest.mark.parametrize(
    ("pattern", "taken"),
    [
        ("jpg", ["JPG/1.jpg", "甲/JPG/1.jpg"]),
        ("/JPG/", ["JPG/1.jpg"]),
        ("scans\\甲\\ＪＰＧ\\", ["甲/JPG/1.jpg"]),
        ("/*.jpg", ["1.jpg"]),
        ("甲/**/*.jpg", ["甲/JPG/1.jpg"]),
        ("[清]乙", ["[清]乙/1.tif"]),
    ],
)
def test_patterns(pattern, taken):
    assert list(filter(Patterns([pattern]).match, ["1.jpg", "JPG/1.jpg", "甲/JPG/1.jpg", "[清]乙/1.tif"])) == taken


def test_a_pattern_that_skips_nothing_is_named(tmp_path):
    (note,) = loaded("guji", tmp_path, ["1.jpg"], f'{TITLE}[scans]\n"跳过" = ["废页"]').job.unused
    assert note.en.startswith('"废页" in `skip` leaves nothing out')


@pytest.mark.parametrize(
    ("names", "said"),
    [
        ([f"{page % 5}/{page:06}.pdg" for page in range(500)], "PDG (500 .pdg files, such as 0/000000.pdg)"),
        (["书.rar", "书.r00"], "a RAR archive"),
        (["书.7z.001", "书.7z.002"], "a 7z archive"),
        (["书.zip", "书.z01"], "a ZIP archive in parts"),
        (["1.xyz", "2.xyz"], "2 .xyz files"),
    ],
)
def test_an_unreadable_kind_gives_one_message(tmp_path, names, said):
    (problem,) = selected(write_files(tmp_path / "scans", names).parent).problems
    assert said in problem.en


def test_files_that_are_not_pages_are_named_by_folder_and_kind(tmp_path):
    strays = ["scans2/1.jpg", "scans2/2.jpg", "补扫/7.tif", "封面.jpg", "合同.docx", "source/a.indd"]
    theirs = ["out/_records/a.jpg", "out/甲/revisions/0001/tree/1.tif", "第二批/job.toml", "第二批/scans/1.jpg"]
    write_files(tmp_path, [*strays, *theirs])
    for line, more in [("guji", ["source/a.indd"]), ("book", [])]:
        job = loaded(line, tmp_path, ["1.jpg", "1.txt", "2.txt", "bookinfo.dat"], TITLE).job
        named = ["scans", "scans/bookinfo.dat", "scans2", "补扫/7.tif", "封面.jpg", "合同.docx", *more]
        assert sorted(note.where for note in job.unused) == sorted(str(tmp_path / name) for name in named)


def test_a_job_with_no_scans_is_told_where_they_are(tmp_path):
    write_files(tmp_path, ["扫描/1.jpg", "扫描/2.jpg"])
    assert "2 .jpg files, such as 1.jpg: not used. It lies outside scans" in refusal("guji", tmp_path, [], TITLE)


def test_ocr_names_what_it_does_not_read(tmp_path):
    scans = write_files(tmp_path / "in", ["1.pdg", "2.pdg", "说明.docx", "old/1.png"])
    for name in ("a.png", "a - 副本.png"):
        Image.new("L", (64, 64), 255).save(scans / name)
    result = chengpin("ocr", scans, "--out", tmp_path / "out", "--skip", "old")
    assert (result.returncode, len(result.stdout.splitlines()), result.stderr.count("PDG (2 .pdg")) == (2, 4, 1)
    for said in ("说明.docx: 这个文件未使用", "--only or --skip leaves it out", 'add --skip "/a - 副本.png"'):
        assert said in result.stderr
    (problem,) = ocr([scans / "1.pdg"], tmp_path / "out").problems
    assert "超星 PDG" in problem.zh


def test_a_second_page_of_contents_is_no_copy(tmp_path):
    write_files(tmp_path / "scans", {"目录.jpg": "x", "目录(2).jpg": "xy", "1.jpg": "x"})
    assert selected(tmp_path).problems == []
