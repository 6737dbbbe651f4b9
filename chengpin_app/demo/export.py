"""The sample export: a made-up set in two small volumes."""

import csv
from pathlib import Path

from chengpin_app.demo.drawing import DPI, Sheet, scanned

_JOB = """\
line = "export"

[book]
"ISBN" = "978-7-00-000002-5"
"套书名" = "四时小记"
"责任者" = "成品示范编辑部编"
"分类号" = "I267"
"受众对象" = "普通大众"
"出版社" = "成品示范出版社"
"出版国" = "中国"
"出版日期" = "2024年5月8日"
"授权可销售国家" = "美国、英国、加拿大"
"授权不可销售国家" = "中国"
"授权起始日期" = "2025-01-01"
"授权截止日期" = "2034-12-31"
"价格" = 4.99
"电子书价格" = 8.99
"币制" = "美元"
"试读范围" = "10%"
"下载条款" = "100%"
"打印范围" = "0%"
"""
_VOLUMES = {
    "上": (
        "春夏",
        (196, 220, 190),
        "第一章　惊蛰",
        "一夜雷声过后，田埂上的土松了。孩子们提着竹篮去挖荠菜，回来时鞋上全是泥。",
    ),
    "下": ("秋冬", (232, 200, 160), "第二章　霜降", "柿子红了，叶子却落光了。老人说要留几个在树顶，给过冬的鸟吃。"),
}


def write_job(folder: Path) -> None:
    rows = [["文件夹", "册号", "书名", "内容简介"]]
    for seed, (volume, (name, colour, heading, text)) in enumerate(_VOLUMES.items(), 40):
        cover, page = Sheet(1000, 1400, 130, traditional=False, paper=colour), Sheet(1000, 1400, 130, traditional=False)
        cover.line(f"四时小记·{name}", 96, centred=True, heading=True)
        cover.picture(700, seed)
        page.line(heading, 62, centred=True, heading=True)
        page.skip(30)
        page.paragraphs([text], 40)
        page.folio(1)
        (folder / "scans" / volume).mkdir(parents=True, exist_ok=True)
        scanned(cover.image, seed, skew=0).save(folder / "scans" / volume / "cover.jpg", dpi=(DPI, DPI))
        scanned(page.image, seed).save(folder / "scans" / volume / "1.jpg", dpi=(DPI, DPI))
        rows.append([volume, volume, f"四时小记:{name}", f"为示范而写的短文，记{name}两季的乡间小事。"])
    (folder / "job.toml").write_text(_JOB, encoding="utf-8")
    with (folder / "catalog.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows)
