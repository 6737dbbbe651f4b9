"""Two invented papers: a modern one with a continued article, a 通版 and a supplement, and an old vertical one."""

from pathlib import Path

from PIL import Image

from chengpin_app.demo.drawing import DPI, scanned
from chengpin_app.demo.newsprint import Newsprint

_JOB = """\
line = "newspaper"

[title]
"中图分类" = "G219.2"
"出版频率" = "周报"
"附注" = "示范用的虚构报纸"

[newspaper]
"扫描设备" = "无（程序绘制的样张）"
"完成时间" = "2016-12"
disk_bytes = 22_000_000  # 小到要用两块硬盘
"""
_CATALOG = """\
加工编号,正题名,主题词或关键词,出版地,开始日期,CDOI
21160000_001,渡口周报,地方新闻;渡口,渡口镇,2015-01-05,示范-001
21160000_002,茶山週刊,地方新闻;茶业,茶山镇,民国26年,示范-002
"""
_ISSUES = """\
报纸,出版日期,卷期,原缺
渡口周报,2016-03-07,第62期,
茶山週刊,民国28年4月21日,第108號,2
"""


def front_page() -> Image.Image:
    page = Newsprint(900, 1200)
    page.head("渡口周报　2016年3月7日　第1版")
    page.line("两岸居民盼了多年", 70, 140, 40)
    page.line("渡口大桥今日通车", 70, 200, 72)
    bridge = "本报讯（记者　示范甲）大桥今天上午正式通车，过河的时间从半小时缩短到三分钟。（下转第四版）"
    page.text(bridge, 70, 310, 12, columns=2)
    page.picture(70, 560, 500, 330)
    page.line("河畔春色", 70, 915, 48)
    page.text("图为傍晚从桥头望见的远山。", 70, 990, 16)
    return page.image


def _centre_spread() -> Image.Image:
    page = Newsprint(1800, 1200)
    page.line("全镇春耕生产进入最忙的时节", 250, 110, 96)
    page.text("连日天气晴好，各村抓紧整地育秧，农技人员也来到田间讲解新的种植方法。", 250, 270, 20, columns=2)
    page.picture(250, 345, 1250, 420)
    page.line("图书馆延长开放", 1000, 900, 56)
    page.text("从下周起，阅览室每天开放到晚上九点。", 1000, 990, 16)
    return page.image


def back_page() -> Image.Image:
    page = Newsprint(900, 1180)
    page.head("渡口周报　2016年3月7日　第4版")
    page.text("（上接第一版）原来的渡船将保留一条，供游客在节假日乘坐。", 70, 150, 20)
    page.line("小学新建运动场", 70, 400, 56)
    page.text("本报讯（通讯员　示范乙）新运动场已经完工，放学后向居民开放。", 70, 490, 20)
    return page.image


def _supplement() -> Image.Image:
    page = Newsprint(880, 1200)
    page.line("读者来信", 70, 100, 40)
    page.line("记得那条渡船", 70, 160, 64)
    page.text("小时候上学，每天都要坐船过河，船工总是等到最后一个孩子。", 70, 260, 20)
    return page.image


def tiered_page() -> Image.Image:
    page = Newsprint(900, 1100, vertical=True)
    page.head("中華民國二十八年四月廿一日　第一版")
    page.line("春茶今日開市", 150, 80, 72)
    page.text("本年雨水充足，新茶品質甚佳，各地商人連日到鎮收購，價格較去年略高。", 150, 190, 10, columns=2)
    page.row("學校下月開學", 110, 150, 52)
    page.text("鎮立小學校舍業已修理完竣，定於下月一日開學，現正辦理新生報名手續，家長可於每日上午前往。", 240, 490, 8)
    return page.image


def write_job(folder: Path) -> None:
    pages = {
        "渡口周报/2016-03-07/1.jpg": front_page(),
        "渡口周报/2016-03-07/2-3.jpg": _centre_spread(),
        "渡口周报/2016-03-07/4.jpg": back_page(),
        "渡口周报/2016-03-07/增刊1.jpg": _supplement(),
        "茶山週刊/民国28年4月21日/第一版.jpg": tiered_page(),
    }
    for seed, (name, image) in enumerate(pages.items()):
        (folder / "scans" / name).parent.mkdir(parents=True, exist_ok=True)
        scanned(image, seed).save(folder / "scans" / name, dpi=(DPI, DPI), quality=90)
    (folder / "job.toml").write_text(_JOB, encoding="utf-8")
    (folder / "catalog.csv").write_text(_CATALOG, encoding="utf-8-sig")
    (folder / "issues.csv").write_text(_ISSUES, encoding="utf-8-sig")
