"""The sample book: cover, copyright page, contents, two chapters, a footnote and a figure. All of it is made up."""

from pathlib import Path

from PIL import Image

from chengpin_app.demo.drawing import DPI, Sheet, font, scanned

ISBN = "9787000000018"
_JOB = f"""\
line = "book"

[book]
"书名" = "纸的旅行"
"ISBN" = "{ISBN}"
"作者" = "成品示范编辑部编"
"出版者" = "成品示范出版社"
"数字化加工单位" = "成品示范加工中心"
"""
IMPRINT = [
    "图书在版编目（CIP）数据",
    "纸的旅行/成品示范编辑部编.—北京：成品示范出版社，2024.5",
    "ISBN 978-7-00-000001-8",
    "中国版本图书馆CIP数据核字（2024）第000001号",
    "787×1092毫米 32开本 0.25印张 1千字",
    "2024年5月第1版 2024年5月第1次印刷",
    "定价：12.00元",
]
PULP = (
    "造纸的第一步是备料。构树皮剥下来，先在溪水里泡上半个月①，再和石灰一起蒸煮，直到纤维一丝一丝散开。"
    "煮过的料要反复捶打，打得越匀，抄出来的纸越平整。老师傅不看钟点，只抓一把丢进清水里，见它像云一样化开，便知道可以下槽了。"
)
_SIZE = 40


def _sheet(**options: object) -> Sheet:
    return Sheet(1200, 1560, 150, traditional=False, **options)  # type: ignore[arg-type]


def _body_page(number: int, head: str = "") -> Sheet:
    sheet = _sheet()
    if head:
        sheet.pen.text((sheet.width / 2, 75), head, sheet.ink, font(30, False), anchor="mm")
        sheet.pen.line((150, 105, sheet.width - 150, 105), sheet.ink, 2)
    sheet.folio(number)
    return sheet


def _heading(sheet: Sheet, text: str, size: int) -> None:
    sheet.skip(size * 0.8)
    sheet.line(text, size, centred=size > 50, heading=True)
    sheet.skip(size * 0.3)


def pages() -> list[Image.Image]:
    cover = _sheet(paper=(226, 214, 180))
    cover.skip(80)
    cover.line("纸的旅行", 140, centred=True, heading=True)
    cover.picture(600, 5)
    cover.line("成品示范出版社", 46, centred=True)

    imprint = _sheet()
    imprint.skip(500)
    for line in IMPRINT:
        imprint.line(line, 31)

    contents = _sheet()
    _heading(contents, "目　录", 64)
    for title, number in (
        ("第一章　从树皮到纸浆", 1),
        ("第一节　备料", 1),
        ("第二节　抄纸", 2),
        ("第二章　纸走过的路", 3),
    ):
        indent = 80 * ("节" in title)
        contents.line(f"{title}{'…' * (20 - len(title) - indent // _SIZE)} {number}", _SIZE, indent=indent)

    first, second, third = _body_page(1), _body_page(2, "纸的旅行"), _body_page(3)
    _heading(first, "第一章　从树皮到纸浆", 64)
    first.skip(380)
    _heading(first, "第一节　备料", 48)
    for index, (line, offset) in enumerate(first.wrapped(PULP, _SIZE)):
        (first if index < 4 else second).line(line, _SIZE, indent=offset)
    first.pen.line((150, 1290, 450, 1290), first.ink, 2)
    first.position = 1315
    first.line("① 天冷的时候要泡一个月。", 30)
    _heading(second, "第二节　抄纸", 48)
    second.paragraphs(["竹帘入水，轻轻一荡，再平平端起，帘上就留下薄薄的一层。"], _SIZE)
    second.skip(20)
    second.picture(480, 6)
    second.line("图1　纸坊背后的群山", 32, centred=True)
    _heading(third, "第二章　纸走过的路", 64)
    third.paragraphs(
        ["晒干的纸一百张一刀，捆好以后挑到山下的码头。顺水三天到县城，再换大船，就能去很远的地方。"], _SIZE
    )
    return [sheet.image for sheet in (cover, imprint, contents, first, second, third)]


def write_scans(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, page in enumerate(pages(), 1):
        scanned(page, 20 + number, skew=0 if number == 1 else None).save(folder / f"{number:04}.jpg", dpi=(DPI, DPI))


def write_job(folder: Path) -> None:
    write_scans(folder / "scans")
    (folder / "job.toml").write_text(_JOB, encoding="utf-8")
