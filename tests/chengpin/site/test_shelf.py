"""Which deliveries are found, and what titles they make together."""

import shutil
from pathlib import Path

import pytest

from chengpin.site.build import build_site
from chengpin.site.data import read_data
from chengpin.site.deliveries import Delivered
from chengpin.site.finding import deliveries_at
from chengpin.site.sources import titles_of
from chengpin.storage import open_store
from tests.helpers.guji import write_book as write_guji
from tests.helpers.jobs import write_files
from tests.helpers.newspapers import TITLE, deliver, news_page, story
from tests.helpers.released_trees import unpack_deliveries
from tests.helpers.sites import book_tree, cards_of, edit, export_tree, moc_tree

UPPER, LOWER = ["河水向东流过平原", "两岸都是稻田"], ["山里的冬天来得早", "十月就下了雪"]


def ids_of(site):
    return {card["id"]: card["title"] for card in read_data(open_store(site), "shelf.js")["titles"]}


def test_volumes_of_one_isbn_are_both_shown_and_keep_their_links(tmp_path):
    upper, lower = (
        str(book_tree(tmp_path / name, texts, title=("&lt;b&gt;", name)))
        for name, texts in [("上册", UPPER), ("下册", LOWER)]
    )
    site, isbn = str(tmp_path / "site"), "book-9787000000018"
    build_site([lower], site)
    built = build_site([upper, lower], site)
    assert ids_of(site) == {f"{isbn}-河流志上册": "河流志上册", isbn: "河流志下册"}
    assert built.pages == 4 and [note.id for note in built.notes] == ["site.same-number"]
    build_site([upper], site)
    assert ids_of(site) == {f"{isbn}-河流志上册": "河流志上册"}


@pytest.mark.parametrize(("second", "titles"), [(LOWER, 2), (["河水向东流过平厡", "两岸都是稻田", "后记"], 1)])
def test_under_one_title_the_text_tells_another_volume_from_another_reading(tmp_path, second, titles):
    trees = [str(book_tree(tmp_path / name, texts)) for name, texts in [("a", UPPER), ("b", second)]]
    assert build_site(trees, str(tmp_path / "site")).titles == len(ids_of(tmp_path / "site")) == titles


def test_two_ancient_books_of_one_title_are_both_shown(tmp_path):
    for name, text in [("a", UPPER[0]), ("b", LOWER[0])]:
        edit(write_guji(tmp_path / "trees" / name) / "卷1/XML/001.xml", ">州<", f">{text}<")
    built = build_site([str(tmp_path / "trees")], str(tmp_path / "site"))
    assert (built.titles, built.pages, built.problems) == (2, 4, [])


def test_a_later_delivery_adds_to_a_papers_description(tmp_path):
    tomls = [f'{TITLE}"出版者" = "渡口报社"\n"附注" = "创刊于渡口"\n', TITLE, f'{TITLE}"出版者" = "新渡口报社"\n']
    trees = [
        str(deliver(tmp_path / str(n), {f"2016030{n}/001.png": news_page(story("春茶", 40, 60))}, toml)[1])
        for n, toml in enumerate(tomls, 1)
    ]
    build_site(trees, str(tmp_path / "site"))
    card = cards_of(tmp_path / "site")["渡口周报"]
    assert (card["publisher"], card["units"]) == ("渡口报社；新渡口报社", 3)
    assert read_data(open_store(tmp_path / "site"), card["details"])["abstract"] == "创刊于渡口"


def test_every_tree_in_a_folder_is_found_and_the_rest_is_named(tmp_path):
    top = tmp_path / "all"
    book_tree(top / "20240101/book", UPPER)
    write_guji(top / "20240101/guji")
    for make in (export_tree, moc_tree):  # two lines in one folder, with other trees below it
        make(top / "mixed")
    moc_tree(top / "mixed/again")
    shutil.move(unpack_deliveries(tmp_path / "released"), top / "out")
    write_files(top, ["letters/1.pdf", "20240101/list.xlsx", "out/failed/revisions/0001/check.json", "Thumbs.db"])
    notes = []
    found = deliveries_at(str(top), notes)
    assert sorted((Path(one.store.url()).relative_to(top).parts[:2], one.line) for one in found) == [
        (("20240101", "book"), "book"),
        (("20240101", "guji"), "guji"),
        (("mixed",), "export"),
        (("mixed",), "moc"),
        (("mixed", "again"), "moc"),
        *((("out", line), line) for line in ("book", "guji", "moc")),
    ]
    assert sum(len(titles_of(one)) for one in found) == 10 and not any(one.problems for one in found)
    assert {Path(note.where).name: note.id for note in notes} == {
        "failed": "site.none-passed",
        "letters": "site.not-a-delivery",
        "list.xlsx": "site.not-a-delivery",
    }


def test_a_tree_on_several_media_is_one_delivery(tmp_path):
    book_tree(tmp_path / "DVD0000001/9787000000018", UPPER)
    shutil.move(tmp_path / "DVD0000001/9787000000018/dpdf", tmp_path / "DVD0000002/9787000000018/dpdf")
    (delivered,) = deliveries_at(str(tmp_path), [])
    assert len(titles_of(delivered)) == 1 and not delivered.problems


@pytest.mark.parametrize(
    ("date", "imprint", "shown"),
    [
        ("01/01/2015", "", "2015-01"),
        ("01/01/2015", "２０１５ 年 １ 月第1版", "2015-01"),
        ("01/01/2015", "江南出版社，2015", "2015"),
        ("02/01/2015", "", "2015-01-02"),
    ],
)
def test_january_is_a_month_unless_the_book_gives_none(tmp_path, date, imprint, shown):
    cip = "<revhistory>", f'<releaseinfo role="cip"><alt>{imprint}</alt></releaseinfo><revhistory>'
    book_tree(tmp_path, ["封面"], date=("01/05/1987", date), cip=cip)
    assert titles_of(Delivered(open_store(tmp_path)))[0].date == shown


@pytest.mark.parametrize(("date", "shown"), [("2015", "2015"), ("201501", "2015-01")])
def test_an_export_titles_onix_says_whether_it_has_a_month(tmp_path, date, shown):
    revision = next(unpack_deliveries(tmp_path).glob("book/revisions/*"))
    shutil.rmtree(revision / "tree")
    edit(next(export_tree(revision / "tree").rglob("*.xml")), "20150301", "20150101")
    (revision / "onix.xml").write_text(
        '<ONIXMessage xmlns="http://ns.editeur.org/onix/3.0/reference"><Product><IDValue>9787000000025</IDValue>'
        f"<PublishingDate><Date>{date}</Date></PublishingDate></Product></ONIXMessage>"
    )
    delivered = Delivered(open_store(revision / "tree"))
    delivered.line = "export"
    assert titles_of(delivered)[0].date == shown
