"""Each test breaks one thing in a package written here after annex A, and expects that rule and no other."""

import zipfile

import pytest

from chengpin.checking.epubcheck import epubcheck
from chengpin.lines import check
from chengpin.lines.book.rules import STANDARD, epub
from tests.helpers.breaking import edit, edit_zip, figured, image, move, pdf, remove, write, write_zip
from tests.helpers.epubs import MEMBERS, NCX, OPF, PAGE, N

EPUB = f"Epub/{N}.epub"
MAIN = f"""<book xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink" version="5.0">
<info><title>河流志</title><biblioid class="isbn">978-7-5114-3234-6</biblioid>
<authorgroup><author><personname>甲</personname></author></authorgroup>
<publisher><publishername>某社</publishername></publisher>
<releaseinfo role="price">30.00</releaseinfo><releaseinfo role="totalpages">2</releaseinfo>
<releaseinfo role="singlehighpdf" xlink:href="spdf/{N}H.pdf"/><releaseinfo role="singlelowerpdf" xlink:href="spdf/{N}L.pdf"/>
<releaseinfo role="epub" xlink:href="{EPUB}"/><releaseinfo role="text" xlink:href="TXT/{N}.txt"/>
<releaseinfo role="GUID">S00000</releaseinfo>
<cover><mediaobject><imageobject><imagedata fileref="Cover/Cover.jpg" width="300"/></imageobject></mediaobject></cover></info>
<toc><tocdiv><title>一</title><tocentry xlink:href="S00001" pagenum="1"/></tocdiv><!--a--><tocdiv><title>二</title><tocentry
xlink:href="S00003" pagenum="2"/></tocdiv><!--b--></toc>
<chapter xml:id="S00001"><title>一</title><sect1 xml:id="S00002"><title>节</title><para>文</para></sect1></chapter>
<chapter xml:id="S00003"><title>二</title><para>文</para></chapter></book>"""
SECOND = MAIN[MAIN.index("<!--a-->") : MAIN.index("<!--b-->")]


def main(old, new):
    return edit("Main.xml", old, new)


def members(changes):
    return write_zip(EPUB, {name: text for name, text in (MEMBERS | changes).items() if text is not None})


def many_images(tree):
    for number in range(1001):
        image(f"Images/{number}.jpg", size=(1, 1))(tree)
    main(
        "<para>文</para></chapter>",
        "".join(f'<imagedata fileref="Images/{n}.jpg"/>' for n in range(1001)) + "</chapter>",
    )(tree)


def second_page_changed(tree):
    first, second = (figured("RGB", (300, 600), seed) for seed in (0, 1))
    first.save(tree / f"spdf/{N}L.pdf", save_all=True, append_images=[second])


CASES = [
    ("book.package.main", [remove("Main.xml")]),
    ("book.package.crowded", [many_images]),
    ("book.main.root", [main('version="5.0"', 'version="4.5"')]),
    ("book.info.required", [main('<releaseinfo role="totalpages">2</releaseinfo>', "")]),
    ("book.info.expected", [main("某社", "")]),
    ("book.info.class", [main("<authorgroup>", '<biblioid class="other">1</biblioid><authorgroup>')]),
    ("book.info.number", [main("30.00", "三十元")]),
    (
        "book.info.isbn",
        [
            *(
                move(path.format(N), path.format(N[:-1] + "7"))
                for path in ("spdf/{}H.pdf", "spdf/{}L.pdf", "TXT/{}.txt")
            ),
            edit_zip(EPUB, OPF, N, N[:-1] + "7"),
            move(EPUB, EPUB.replace("6.", "7.")),
            main("3234-6", "3234-7"),
            main(N, N[:-1] + "7"),
        ],
    ),
    ("book.content.nesting", [main("sect1", "sect2")]),
    ("book.content.title", [main("<title>节</title>", "")]),
    ("book.content.id", [main("S00002", "other2")]),
    ("book.content.link", [main('href="S00003"', 'href="S00009"')]),
    ("book.content.link", [main("<para>文", '<para><xref linkend="gone"/>文')]),
    ("book.content.page", [main('pagenum="2"', 'pagenum="3"')]),
    ("book.toc.disagrees", [main("<tocdiv><title>二", "<tocdiv><title>三")]),
    ("book.toc.missing", [main(SECOND, "")]),
    ("book.toc.order", [main(SECOND, ""), main("<toc>", f"<toc>{SECOND}")]),
    ("book.file.required", [main('role="text"', 'role="other"')]),
    ("book.file.missing", [remove("Cover/Cover.jpg")]),
    ("book.file.unlinked", [write("notes.txt", b"")]),
    ("book.file.name", [move(f"TXT/{N}.txt", "TXT/a.txt"), main(f"TXT/{N}", "TXT/a")]),
    ("book.image.size", [main('width="300"', 'width="301"')]),
    ("book.image.resolution", [image("Cover/Cover.jpg", dpi=100, size=(300, 600))]),
    ("book.pdf.pages", [pdf(f"spdf/{N}L.pdf", 3)]),
    (
        "book.pdf.text",
        [
            pdf(f"dpdf/{N}H.pdf", 2),
            main("<cover>", f'<releaseinfo role="doublehighpdf" xlink:href="dpdf/{N}H.pdf"/><cover>'),
        ],
    ),
    ("book.pdf.other", [image(f"spdf/{N}L.pdf", pages=2, seed=1)]),
    ("book.pdf.unlike", [second_page_changed]),
    ("book.content.empty", [main("<para>文</para>", "")]),
    ("book.epub.style", [members({"OEBPS/styles/main.css": ""})]),
    ("book.text.encoding", [write(f"TXT/{N}.txt", "河流志".encode("gbk"))]),
    ("book.epub.name", [members({"OEBPS/Text/1.html": PAGE})]),
    ("book.epub.required", [members({"OEBPS/styles/default.css": None})]),
    ("book.epub.order", [edit_zip(EPUB, OPF, '"f"/><itemref idref="c"', '"c"/><itemref idref="f"')]),
    ("book.epub.metadata", [main("河流志", "别的书")]),
    ("book.epub.ncx", [edit_zip(EPUB, NCX, 'content="1"', 'content="0"')]),
    ("file.damaged", [write(EPUB, b"PK")]),
    ("file.damaged", [main("S00002", "S00001")]),
]


@pytest.fixture
def tree(tmp_path):
    for make in [
        write("Main.xml", MAIN.encode()),
        image("Cover/Cover.jpg"),
        pdf(f"spdf/{N}H.pdf", 2),
        pdf(f"spdf/{N}L.pdf", 2),
        write(f"TXT/{N}.txt", "文".encode()),
        members({}),
    ]:
        make(tmp_path)
    return tmp_path


def rules_broken(tree):
    return {finding.rule for finding in check(str(tree)).findings}


@pytest.mark.parametrize(("rule", "breakages"), CASES, ids=[rule for rule, _ in CASES])
def test_one_fault_gives_one_rule(tree, rule, breakages, monkeypatch):
    monkeypatch.setattr(epub, "epubcheck", lambda _: [])  # seconds a call; it has the next test
    for breakage in breakages:
        breakage(tree)
    assert rules_broken(tree) == {rule}


def test_epubcheck_is_part_of_the_check(tree):
    assert epub.epubcheck is epubcheck
    assert rules_broken(tree) == set()
    edit_zip(EPUB, "OEBPS/text/chapter001.html", "<p>文</p>", "<blink/>")(tree)
    edit_zip(
        EPUB,
        OPF,
        '<dc:identifier id="id">',
        '<dc:identifier id="id" xmlns:o="http://www.idpf.org/2007/opf" o:scheme="UUID">',
    )(tree)
    assert rules_broken(tree) == {"book.epub.invalid", "book.epub.warning"}


def test_an_archive_that_expands_beyond_reason_is_not_opened(tree):
    with zipfile.ZipFile(tree / EPUB, "a", zipfile.ZIP_DEFLATED) as archive, archive.open("OEBPS/zeros", "w") as member:
        member.writelines([bytes(1 << 20)] * 300)
    assert rules_broken(tree) == {"file.damaged"}


def test_every_rule_has_a_case():
    own = {
        rule.id for rule in STANDARD.rules.values() if rule.id.startswith("book.") and rule.severity != "not checked"
    }
    assert own - {rule for rule, _ in CASES} == {"book.epub.invalid", "book.epub.warning"}
