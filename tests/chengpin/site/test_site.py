"""Building sites, and what is in their files."""

import shutil
import threading
from collections import Counter
from pathlib import Path

import pikepdf
import pytest
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.formats.images import jpeg
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.site import segments, turns
from chengpin.site.build import Built, build_site, write_site
from chengpin.site.data import read_data
from chengpin.site.deliveries import Delivered
from chengpin.site.folding import folded
from chengpin.site.keyboard import syllables_of
from chengpin.site.model import ShelfItem
from chengpin.site.pdf_pages import pdf_sheets
from chengpin.storage import open_store
from chengpin.storage.s3_client import client
from tests.helpers.jobs import write_files
from tests.helpers.newspapers import picture_of
from tests.helpers.sites import (
    all_data,
    book_tree,
    cards_of,
    every_line,
    export_tree,
    moc_tree,
    text_unit,
    unit_of,
    write_pages,
)
from tests.helpers.support import chengpin, copy_tree, line_of, page_of, vips


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert not build_site(every_line(folder), str(folder / "site")).problems
    return folder / "site"


def test_every_line_stands_on_the_shelf_with_its_facts(site):
    facts = {
        title: [card[k] for k in ("authors", "publisher", "pages", "date")] for title, card in cards_of(site).items()
    }
    assert facts == {
        "渡口周报": ["", "渡口报社", 5, "2016-03-07 至 2016-05-02"],
        "河流志<b>": ["甲一 著", "江南出版社", 31, "1987-05"],
        "渡口舊事": ["乙二 編者", "臺灣書局", 5, "2002-11"],
        "远行记": ["丙三", "海外出版社", 5, "2015-03"],
        "府志": ["", "", 2, ""],
    }
    assert [unit_of(site, title)["leftwards"] for title in facts] == [False, False, True, False, True]
    assert [(h["title"], h["page"]) for h in unit_of(site, "渡口舊事")["headings"]] == [("上篇", 0), ("下篇", 2)]
    assert unit_of(site, "府志", 1)["texts"] == ["通〓州𠮷"]


def test_an_issue_shows_its_double_page_once_and_joins_a_continued_article(site):
    issue = unit_of(site, "渡口周报")
    assert [page["names"] for page in issue["pages"]] == [["001"], ["002", "003"], ["004"]]
    bodies = {a["title"]: "".join(body) for a, body in zip(issue["articles"], issue["bodies"], strict=True)}
    assert list(bodies) == ["大桥今日通车", "春茶上市", "两岸新貌"]
    assert bodies["大桥今日通车"].startswith("河水涨了三尺") and bodies["大桥今日通车"].endswith("剪彩之后放行。")
    assert bodies["春茶上市"].startswith("茶农一早") and "茶农" not in bodies["大桥今日通车"]


def test_tiles_cover_a_large_page(site):
    folder = site / unit_of(site, "渡口周报", 1)["folder"] / "0"
    sizes = {path.stem: Image.open(path).size for path in folder.glob("*.jpg")}
    assert (sizes["page"], sizes["1-0-0"], sizes["1-1-2"], len(sizes)) == ((752, 1056), (1025, 1025), (481, 65), 8)


def test_nothing_restricted_is_in_any_file_of_a_public_site(site):
    data = all_data(site)
    assert "清晨启程" in data and "图书" in data
    for secret in ("內部彙編", "機密", "机密", "凶手", "结局揭晓", str(site.parent)):
        assert secret not in data
    assert sorted(path.name for path in (site / unit_of(site, "远行记")["folder"]).glob("[0-9]*")) == ["0", "1"]


@pytest.mark.parametrize(("share", "texts"), [("0%", [""]), ("19.9%", [""]), ("20%", ["远行记"])])
def test_a_preview_is_rounded_down_to_the_cover(tmp_path, share, texts):
    build_site([str(export_tree(tmp_path / "tree", share))], str(tmp_path / "site"))
    assert unit_of(tmp_path / "site", "远行记")["texts"] == texts


def test_a_restriction_that_cannot_be_read_shows_nothing(tmp_path):
    moc = moc_tree(tmp_path / "moc")
    metadata = moc / "H0000001/cca100001-rf-b1.xml"
    metadata.write_text(metadata.read_text(encoding="utf-8").replace("internet", ""), encoding="utf-8")
    built = build_site([str(moc), str(export_tree(tmp_path / "export", "一半"))], str(tmp_path / "site"))
    assert (built.titles, len(built.notes)) == (0, 2) and "PreviewAllowed" in built.problems[0].en


def test_a_rebuild_makes_only_what_is_new_and_takes_down_the_rest(store, tmp_path):
    copy_tree(open_store(moc_tree(tmp_path / "moc")), store.sub("moc"))
    moc, site = store.url("moc"), store.url("site")
    first = build_site([moc], site, name="县图书馆", intranet=True)
    assert (first.pages, first.made) == (10, 10) and "機密" in all_data(site)
    second = build_site([moc, str(export_tree(tmp_path / "export"))], site)
    assert (second.pages, second.made, second.removed) == (7, 2, ["內部彙編"])
    assert "機密" not in all_data(site) and "机密" not in all_data(site)
    assert sum(entry.key.endswith("page.jpg") for entry in store.sub("site").entries()) == 7
    assert read_data(store, "site/shelf.js")["name"] == "县图书馆"


def test_a_bucket_serves_each_file_under_its_type(bucket, tmp_path):
    build_site([str(export_tree(tmp_path))], bucket.url())
    one_of_each = {Path(entry.key).suffix: f"{bucket.prefix}/{entry.key}" for entry in bucket.entries()}
    types = [client().head_object(Bucket=bucket.bucket, Key=one_of_each[s]) for s in (".css", ".js", ".jpg", ".svg")]
    expected = ["text/css", "text/javascript", "image/jpeg", "image/svg+xml"]
    assert [head["ContentType"].partition(";")[0] for head in types] == expected


def test_a_damaged_book_is_named_and_stops_no_other(tmp_path):
    book = book_tree(tmp_path / "book")
    (book / "dpdf/H.pdf").write_bytes(b"%PDF-1.5 cut short")
    moc = moc_tree(tmp_path / "moc")
    (moc / "G0000001/cca100001-rf-b2-0003-i.pdf").unlink()
    result = chengpin("site", book, moc, "--out", tmp_path / "site", "--intranet")
    assert result.returncode == 2 and list(cards_of(tmp_path / "site")) == ["渡口舊事"]
    assert "H.pdf: 文件已损坏" in result.stderr and "b2-0003-i.pdf is missing" in result.stderr


def test_a_misnamed_page_is_not_lost_silently(site, tmp_path):
    tree = shutil.copytree(site.parent / "late/disks", tmp_path / "tree")
    master = next(tree.rglob("001.tif"))
    shutil.copy(master, master.with_name("第二版.tif"))
    built = build_site([str(tree)], str(tmp_path / "site"))
    assert built.pages == 1 and [Path(problem.where).name for problem in built.problems] == ["第二版.tif"]


def test_a_site_is_built_over_nobodys_files(tmp_path):
    tree = str(export_tree(tmp_path / "tree"))
    (tmp_path / "mine/pages").mkdir(parents=True)
    for deliveries, out, message in [
        ([tree], tmp_path / "mine", "would mix"),
        ([tree], tmp_path / "tree/site", "inside a delivery"),
        ([tree, str(tmp_path / "typo")], tmp_path / "site", "no delivery here"),
    ]:
        with pytest.raises(BadInput, match=message):
            build_site(deliveries, str(out))
        assert not (out / "index.html").exists()


def test_a_rebuild_leaves_what_people_added_to_the_site(tmp_path):
    site = tmp_path / "site"
    build_site([str(export_tree(tmp_path / "old", "100%"))], str(site))
    added = ["assets/logo.png", "pages/about.html", "pages/01/help.html", "search/robots.txt", "titles/list.csv"]
    write_files(site, added)
    (site / "assets/photos").symlink_to(write_files(tmp_path / "photos", ["1.jpg"]))
    build_site([str(export_tree(tmp_path / "new", "20%"))], str(site))
    assert all((site / name).exists() for name in [*added, "assets/photos/1.jpg"])
    assert len(list(site.glob("pages/*/*/*/page.jpg"))) == len(list(site.glob("search/*/units.js"))) == 1


@pytest.mark.parametrize(
    ("old", "new", "shown"), [("20%", "20%", "new"), ("100%", "20%", "new"), ("20%", "100%", "old")]
)
def test_of_a_book_given_twice_the_stricter_or_else_the_later_is_shown(tmp_path, old, new, shown):
    trees = [str(export_tree(tmp_path / name, share)) for name, share in [("old", old), ("new", new)]]
    built = build_site(trees, str(tmp_path / "site"))
    assert (built.titles, built.pages) == (1, 1) and f"Given twice; {tmp_path / shown}" in built.notes[0].en


def test_builds_take_turns_and_outlive_one_that_died(tmp_path, monkeypatch):
    monkeypatch.setattr(turns, "BEAT_SECONDS", 0.05)
    site, events = open_store(tmp_path), []
    site.write(turns.LOCK, b"left behind")

    def second():
        with turns.taking_turn(site):
            events.append("second")

    with turns.taking_turn(site):
        monkeypatch.setattr(turns, "_BEATS_MISSED", 10_000)  # a busy machine must not pass for a dead build
        waiting, taken = threading.Thread(target=second), site.read(turns.LOCK)
        waiting.start()
        for _ in range(600):
            waiting.join(0.1)
            if site.read(turns.LOCK) != taken:
                break
        assert site.read(turns.LOCK) != taken
        events.append("first")
    waiting.join()
    assert events == ["first", "second"] and not site.children()


def test_text_keeps_its_order_where_it_is_read_from_the_right(tmp_path):
    line = line_of("吳揚褒", 40, 60)
    page = page_of([line.model_copy(update={"leftwards": True, "chars": line.chars[::-1]})], 300, 200)
    write_pdf(
        export_tree(tmp_path) / "a.pdf", [PdfPage(page, PdfImage.from_jpeg(jpeg(vips(picture_of(page)), 300, 80)))]
    )
    _, signs = pdf_sheets(Delivered(open_store(tmp_path)), "a.pdf")[0].read()
    assert "".join(sign.text for sign in signs) == "褒揚吳"


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_characters_box_is_on_its_ink(tmp_path, rotation):
    write_pages(export_tree(tmp_path) / "a.pdf", ["國"])
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        pdf.pages[0].Rotate = rotation
        pdf.save(tmp_path / "b.pdf")
    image, (sign,) = pdf_sheets(Delivered(open_store(tmp_path)), "b.pdf")[0].read()
    ink = image.numpy().reshape(image.height, image.width, -1)[..., 0] < 128
    assert sign.box.area < 30 * 30 and ink[sign.box.grown(2).slices].sum() == ink.sum() > 0


@pytest.mark.parametrize(
    "forms",
    [
        *("圖書館 图书馆", "裏 裡 里", "爲 為 为", "眞 真", "乾隆 干隆", "著 着", "ＡＢ１ ab1", "甲，乙 甲乙"),
        *("閒 間", "閒 閑", "徧 遍", "吿 告", "鄕 鄉 乡", "緖 緒 绪", "戸 戶 户", "竝 並 并", "畱 留", "逺 遠"),
    ],
)
def test_forms_of_a_word_are_searched_alike(forms):
    assert len(set(map(folded, forms.split()))) == 1


def test_different_words_stay_apart():
    assert len(set(map(folded, "芸藝欠缺弁辨妳你"))) == 8


def test_the_keyboard_offers_each_form_under_its_own_reading():
    offered = syllables_of(Counter("甚麼名著乾隆頭髮略"))
    for syllable, char in [("me", "么"), ("zhu", "著"), ("qian", "乾"), ("gan", "干"), ("fa", "发"), ("lue", "略")]:
        assert char in offered[syllable]
    assert "干" not in offered["qian"] and "髮" not in offered["fa"] and "guo" not in offered


def test_a_site_is_built_from_a_bucket_into_a_bucket(site, bucket):
    for name in ("moc", "export", "early/disks", "guji"):
        copy_tree(open_store(site.parent / name), bucket.sub(f"trees/{name}"))
    www, address = bucket.url("www"), "https://example.org/reader"
    result = chengpin("site", bucket.url("trees"), "--out", www, "--iiif", address)
    assert result.returncode == 0 and f"{address}/iiif/collection.json" in result.stdout
    assert list(cards_of(www)) == ["渡口周报", "远行记", "渡口舊事", "府志"] and "機密" not in all_data(www)
    for title in cards_of(www):
        assert unit_of(www, title)["texts"] == unit_of(site, title)["texts"]
    head = client().head_object(Bucket=bucket.bucket, Key=f"{bucket.prefix}/www/iiif/collection.json")
    assert head["ContentType"] == "application/json"
    again = build_site([bucket.url("trees/guji")], www)
    assert (again.titles, again.made) == (1, 0) and "清晨启程" not in all_data(www)
    assert sum(entry.key.endswith("full/max/0/default.jpg") for entry in bucket.sub("www").entries()) == 2


def test_the_index_grows_by_what_is_added_and_forgets_what_is_withdrawn(tmp_path, monkeypatch):
    indexed, write_index = [], segments.write_index

    def counting(store, texts, characters):
        indexed.append(characters)
        return write_index(store, texts, characters)

    monkeypatch.setattr(segments, "write_index", counting)
    monkeypatch.setattr(segments, "_SMALLEST_LIMIT", 1)
    units = [text_unit(str(number), [chr(0x5000 + number) * 10]) for number in range(76)]

    def build(shown):
        indexed.clear()
        write_site(open_store(tmp_path), [ShelfItem("t", "book", "t", shown)], "", Built(""))
        return sum(indexed) // 10

    assert (build(units[:60]), build(units[:60])) == (60, 0)
    costs = [build(units[:count]) for count in range(61, 77)]
    assert 1 in costs[:2] and sum(costs) < 4 * len(costs) and len(list(tmp_path.glob("search/*/segment.js"))) <= 9
    assert chr(0x5000) in all_data(tmp_path)
    assert 0 < build(units[1:]) <= 16 and chr(0x5000) not in all_data(tmp_path)
