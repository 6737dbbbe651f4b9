"""Small deliveries of every line, whose text is given and not recognised, for building sites from."""

import tarfile
from pathlib import Path

import pyvips

from chengpin.formats.images import jpeg
from chengpin.formats.pdf import Bookmark, PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.records import Box
from chengpin.site.data import read_data
from chengpin.site.model import Content, PageSource, Sign, Unit
from chengpin.storage import open_store
from tests.helpers.guji import write_book as write_guji
from tests.helpers.newspapers import TITLE, column, deliver, news_page, picture_of, story
from tests.helpers.support import line_of, page_of, vips

CHAPTERS = 30
MAIN = """<book xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink"><info>
<title role="seriestitle">丛书</title><title>河流志&lt;b&gt;</title><biblioid role="bookid">9787000000018</biblioid>
<authorgroup><author role="著"><personname>甲一</personname></author></authorgroup>
<publisher><publishername>江南出版社</publishername></publisher>
<releaseinfo role="doublehighpdf" xlink:href="dpdf/H.pdf"/>
<revhistory><revision><date>01/05/1987</date></revision></revhistory></info></book>"""
MOC = """<publication><title><mainTitle>{title}</mainTitle></title>
<creator><creatorRole>編者</creatorRole><creatorName>乙二</creatorName></creator>
<publisher>臺灣書局</publisher><date>2002-11</date>
<relation><chapter>上篇</chapter><fullText>{id}-0001-i.pdf</fullText></relation>
<relation><chapter>下篇</chapter><fullText>{id}-0003-i.pdf</fullText></relation>
<rights><copyrightRestrictions><accessRestrictions>{access}</accessRestrictions></copyrightRestrictions></rights>
</publication>"""
EXPORT = """<Product><Title><TitleText>远行记</TitleText></Title>
<Contributor><PersonName>丙三</PersonName></Contributor>
<Publisher><PublisherName>海外出版社</PublisherName><PublishingDate>20150301</PublishingDate></Publisher>
<DRM><PreviewAllowed>{share}</PreviewAllowed></DRM></Product>"""


def write_pages(path, texts, direction="horizontal", **options):
    """Each text is one line of 20-pixel characters at (40, 60), on a page of 300 × 420."""
    pages = [page_of([line_of(text, 40, 60, 20, direction)], 300, 420) for text in texts]
    path.parent.mkdir(parents=True, exist_ok=True)
    images = [PdfImage.from_jpeg(jpeg(vips(picture_of(page)), 300, 80)) for page in pages]
    write_pdf(path, map(PdfPage, pages, images), **options)


def book_tree(folder, texts=None, **changes):
    """`changes` has a pair of texts to replace in Main.xml under any name."""
    texts = texts or ["封面", *(f"河水向东流{number}" for number in range(1, CHAPTERS)), "图书馆在后街"]
    marks = [Bookmark(f"第{number}章", number) for number in range(1, len(texts))]
    write_pages(folder / "dpdf/H.pdf", texts, bookmarks=marks)
    (folder / "Main.xml").write_text(MAIN, encoding="utf-8")
    for old, new in changes.values():
        edit(folder / "Main.xml", old, new)
    return folder


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def moc_tree(folder):
    """Two vertical books, of which the second is for the intranet."""
    (folder / "H0000001").mkdir(parents=True)
    for number, title, access, word in [
        (1, "渡口舊事", "網路瀏覽用（internet）", "圖書館"),
        (2, "內部彙編", "intranet", "機密"),
    ]:
        name = f"cca100001-rf-b{number}"
        write_pages(folder / f"G0000001/{name}-0001-i.pdf", [title, "天還沒亮"], "vertical")
        write_pages(folder / f"G0000001/{name}-0003-i.pdf", [f"鎮上的{word}", "船到對岸", "橋通車了"], "vertical")
        (folder / f"H0000001/{name}.xml").write_text(MOC.format(id=name, title=title, access=access), encoding="utf-8")
    return folder


def export_tree(folder, share="50%"):
    stem = folder / "9787000000025-001-远行记" / "9787000000025-001-远行记"
    marks = [Bookmark("启程", 1), Bookmark("结局揭晓", 2)]
    write_pages(
        stem.with_name(f"{stem.name}_S.pdf"), ["远行记", "清晨启程", "凶手是他", "尾声", "后记"], bookmarks=marks
    )
    stem.with_suffix(".xml").write_text(EXPORT.format(share=share), encoding="utf-8")
    pyvips.Image.black(60, 80).write_to_file(stem.with_suffix(".jpg"))
    return folder


def newspaper_tree(folder):
    """An issue with a continued article and a 通版, and a later one with a page large enough for tiles."""
    front = [
        *story("大桥今日通车", 40, 60, last="（下转第4版）"),
        *story("春茶上市", 40, 400, first="茶农一早进城赶集"),
    ]
    pages = {
        "20160307/001.png": news_page(front),
        "20160307/2-3.png": news_page(story("两岸新貌", 40, 60), width=1280),
        "20160307/004.png": news_page(column(40, 60, 3, first="（上接第1版）", last="剪彩之后放行。")),
    }
    toml = f'{TITLE}"出版者" = "渡口报社"\n'
    early = deliver(folder / "early", pages, toml)[1]
    large = news_page(story("防汛演练", 1100, 1500), width=1504, height=2112)
    return early, deliver(folder / "late", {"20160502/001.png": large}, toml)[1]


def every_line(folder):
    trees = [book_tree(folder / "book"), moc_tree(folder / "moc"), export_tree(folder / "export")]
    return list(map(str, [*trees, *newspaper_tree(folder), write_guji(folder / "guji")]))


def text_unit(name, texts):
    """Blank pages that have these texts."""

    def sheet(number, text):
        signs = [Sign(char, Box(0, 0, 1, 1)) for char in text]
        return PageSource([str(number)], "", lambda: (pyvips.Image.black(8, 8), signs))

    return Unit(name, "", "", repr((name, texts)), lambda: Content([sheet(*page) for page in enumerate(texts)], []))


def released_site(folder):
    """As 0.6.0 built it from the jobs `book` and `guji` of `released_trees`."""
    with tarfile.open(Path(__file__).parents[1] / "fixtures/v1/site.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def cards_of(site):
    return {card["title"]: card for card in read_data(open_store(site), "shelf.js")["titles"]}


def unit_of(site, title, index=0):
    store = open_store(site)
    folder = read_data(store, cards_of(site)[title]["details"])["units"][index]["folder"]
    unit = read_data(store, f"{folder}/unit.js")
    texts = [read_data(store, f"{folder}/{page}/text.js")["text"] for page in range(len(unit["pages"]))]
    return unit | {"folder": folder, "texts": texts, "bodies": read_data(store, f"{folder}/articles.js")}


def all_data(site):
    """Every data file of the site, end to end."""
    store = open_store(site)
    keys = [e.key for e in store.entries() if e.key.endswith((".js", ".json")) and "assets/" not in e.key]
    return "".join(store.read(key).decode() for key in keys if not key.endswith("folding.js"))
