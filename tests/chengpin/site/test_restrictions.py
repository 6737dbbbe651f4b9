"""Restrictions fail closed: the strictest copy of a book binds all, and one that cannot be read allows nothing."""

import shutil
from pathlib import Path

import pytest

from chengpin.delivery.jobs.job import Job, SiteOptions
from chengpin.ocr.settings import PageSettings
from chengpin.site.build import build_site
from chengpin.site.destination import refresh_site
from tests.helpers.released_trees import unpack_deliveries
from tests.helpers.sites import all_data, book_tree, cards_of, edit, export_tree, moc_tree, unit_of

STORY = ["远行记", "清晨启程", "凶手是他", "尾声", "后记"]


@pytest.fixture(scope="module")
def trees(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trees")
    export_tree(folder / "lax", "100%")
    export_tree(folder / "strict", "20%")
    moc_tree(folder / "moc")
    book_tree(folder / "book", STORY, isbn=("9787000000018", "7-00-000002-X"))
    return folder


@pytest.fixture
def copy(trees, tmp_path):
    return lambda name, to=None: shutil.copytree(trees / name, tmp_path / (to or name))


def site_of(tmp_path, *trees, **options):
    return build_site(list(map(str, trees)), str(tmp_path / "site"), **options), all_data(tmp_path / "site")


@pytest.mark.parametrize(("lost", "pages"), [("*.pdf", 1), ("*.jpg", 1), ("*.xml", 0)])
def test_a_stricter_export_copy_binds_though_it_lacks_a_file(copy, tmp_path, lost, pages):
    lax, strict = copy("lax"), copy("strict")
    assert "凶手" in site_of(tmp_path, lax, iiif="https://example.org")[1]
    next(strict.rglob(lost)).unlink()
    for order in ([lax, strict], [strict, lax]):
        built, data = site_of(tmp_path, *order)
        assert built.pages == pages and "清晨" not in data and "凶手" not in data
        assert len(list(tmp_path.glob("site/iiif/pages/*/*/*/full/max"))) == pages
        assert built.problems and any(str(strict) in note.en for note in built.notes)


@pytest.mark.parametrize("spoil", ["no-pdf", "no-xml", "damaged-xml"])
def test_an_intranet_copy_binds_though_it_cannot_be_shown(copy, tmp_path, spoil):
    lax, strict = copy("moc", "a"), copy("moc", "b")
    metadata = "H0000001/cca100001-rf-b2.xml"
    edit(lax / metadata, "intranet", "internet")
    if spoil == "damaged-xml":
        (strict / metadata).write_text("<publication>")
    else:
        next(strict.rglob("*-b2-*.pdf" if spoil == "no-pdf" else "*-b2.xml")).unlink()
    built, data = site_of(tmp_path, lax, strict)
    assert built.problems and list(cards_of(tmp_path / "site")) == ["渡口舊事"] and "機密" not in data
    assert "機密" in site_of(tmp_path, lax, strict, intranet=True)[1]


@pytest.mark.parametrize("access", ["不得用於 internet", "not internet", "internet；intranet", "網路"])
def test_only_a_plain_internet_is_public(copy, tmp_path, access):
    edit(copy("moc") / "H0000001/cca100001-rf-b1.xml", "網路瀏覽用（internet）", access)
    assert site_of(tmp_path, tmp_path / "moc")[0].titles == 0


def test_a_book_package_is_held_to_the_preview_of_its_isbn(copy, tmp_path):
    built, data = site_of(tmp_path, copy("book"), copy("strict"))
    assert "清晨" not in data and "第2章" not in data and not built.problems
    assert unit_of(tmp_path / "site", "河流志<b>")["texts"] == ["远行记"]
    assert [card["withheld"] for card in cards_of(tmp_path / "site").values()] == [4, 4]


def test_a_book_without_a_cover_is_left_out_where_no_page_may_be_shown(copy, tmp_path):
    edit(next(copy("strict").rglob("*.xml")), "20%", "0%")
    built, _ = site_of(tmp_path, copy("book"), tmp_path / "strict")
    assert list(cards_of(tmp_path / "site")) == ["远行记"] and built.problems[0].id == "site.preview-empty"


def test_an_intranet_publication_binds_the_other_lines_by_its_isbn(copy, tmp_path):
    isbn = "<identifier><ISBN>9787000000025</ISBN></identifier><publisher>"
    edit(copy("moc") / "H0000001/cca100001-rf-b2.xml", "<publisher>", isbn)
    _, data = site_of(tmp_path, copy("book"), copy("lax"), tmp_path / "moc")
    assert list(cards_of(tmp_path / "site")) == ["渡口舊事"] and "凶手" not in data


def test_each_export_volume_has_its_own_share(copy, tmp_path):
    for path in sorted(copy("strict").rglob("*"), reverse=True):
        path.rename(path.with_name(path.name.replace("-001-", "-002-")))
    assert site_of(tmp_path, copy("lax"), tmp_path / "strict")[0].pages == 5 + 1


@pytest.mark.parametrize("spoil", ["pointer", "tree"])
def test_a_job_that_cannot_be_opened_still_binds_its_destinations_site(tmp_path, spoil):
    out = unpack_deliveries(tmp_path)
    edit(out / "book/revisions/0002/tree/Main.xml", 'class="isbn">9787000000025', 'class="isbn">9787000000018')
    (out / "moc/on-site").touch()
    if spoil == "pointer":
        (out / "moc/current.json").write_text("{")
    for tree in out.glob("moc/revisions/*/tree") if spoil == "tree" else []:
        shutil.rmtree(tree)
    common = {"source": "", "pages": PageSettings(), "waivers": {}, "site": SiteOptions(publish=True)}
    built = refresh_site(Job(line="book", name="book", destination=str(out), **common))
    assert built.titles == 0 and all(Path(problem.where).is_relative_to(out / "moc") for problem in built.problems)
    assert built.problems and "moc" in built.notes[0].en
