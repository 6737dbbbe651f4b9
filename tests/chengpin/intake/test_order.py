"""The order of scans and volumes, from their names."""

import random

import pytest

from chengpin.intake.names import is_cover, natural_order
from tests.helpers.jobs import loaded

MOC = 'mainTitle = "书"\nISBN = "9787511432346"\n'
BOOKS = [
    "cov001 bok001 bok002 leg001 fow001 fow002 !00001 !00002 000001 000002 000010 att001 cov002",
    "COV001 BOK001 000001 bac001",
    "cov001 cov002 000001 cov003 cov004",
    "06012345_cov001 06012345_!00001 06012345_000001 06012345_cov002",
    "封面 封二 扉页 版权页 序 前言1 前言2 前言10 凡例 目录1 目录2 1 2 10 附录1 参考文献 索引 后记 封三 书脊 封底",
    "封面 封裡 書名頁 版權頁 自序 目錄一 目錄二 正文1 正文2 附錄 後記 封底裡 封底",
    "封1 封2 书名页 001 封3 封4",
    "封面1 封面2 目录（1） 目录（2） 第1页 第2页",
    "红楼梦_封面 红楼梦_目录_01 红楼梦_001 红楼梦_封底",
    "Front_Cover title-page copyright preface toc i ii iv ix 1 appendix index Back_Cover",
    # These needed no knowledge of books, and must not suffer from it.
    "1封面 2目录 3序 4正文 9跋 10附录 11版权页",
    "a封面 b目录 c序 d正文",
    "cover 1 2 2a 插图1 back",
    "序号1 序号2 序号10",
]
VOLUMES = [
    "甲 乙 丙 丁 戊 己 庚 辛 壬 癸",
    "序 目录 甲集上 甲集下 乙集 丙集 丁集 附录 跋",
    "元 亨 利 贞",
    "周易元冊 周易亨冊 周易利冊 周易貞冊",
    "序 凡例 總目 目錄 卷首 卷上 卷中 卷下 卷末 補遺 附錄 後序",
    "卷甲 卷乙 卷丙",
    "子集 丑集 寅集 卯集",
    "天 地 玄 黃",
    "天 地 人",
    "春 夏 秋 冬",
    "經部 史部 子部 集部",
    "禮 樂 射 御 書 數",
    "壹 貳 叁 肆",
    "初集 二集 三集",
    "首册 第二册 第十册 末册",
    "I II III IV V IX X",
]


def shuffled(names):
    return random.Random(0).sample(names, len(names))


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("folder", ["", "scans/甲/"])
def test_pages(book, folder):
    names = [f"{folder}{name}.jpg" for name in book.split()]
    assert natural_order(shuffled(names)) == natural_order(reversed(names)) == names


@pytest.mark.parametrize("volumes", VOLUMES)
@pytest.mark.parametrize("form", ["{}/1.jpg", "{}.pdf"])
def test_volumes(tmp_path, volumes, form):
    job = loaded("guji", tmp_path, [form.format(name) for name in volumes.split()], '[book]\ntitle = "府志"')
    assert [volume.name for volume in job.books[0].volumes] == volumes.split()


@pytest.mark.parametrize(
    "names",
    [
        "上/封面 上/1 上/封底 下/封面 下/1 下/封底",
        "上册/1 下册/cov001 下册/000001",
        "封面/1 目录/1 正文/1 附录/1 封底/1",
        "colour/cover bw/1 bw/2 colour/plate1 colour/back",
        "a/z/cover a/text/1 b/z/cover b/text/1",
    ],
)
def test_covers_in_folders(names):
    keys = [f"{name}.tif" for name in names.split()]
    assert natural_order(shuffled(keys)) == keys


def test_which_first_page_is_a_cover():
    assert all(is_cover(f"scans/{name}.jpg") for name in ["cov001", "封面1", "001封面", "书_cover", "封面/1", "Cover"])
    assert not any(is_cover(f"scans/{name}.jpg") for name in ["cov002", "000001", "封二", "discover", "back_cover"])


@pytest.mark.parametrize(("line", "more"), [("book", '[book]\ntitle = "书"'), ("moc", MOC)])
def test_a_book_starts_with_its_cover(tmp_path, line, more):
    names = [f"{name}.jpg" for name in BOOKS[0].split()]
    job = loaded(line, tmp_path, names, more)
    assert [file.key for file in (job.titles if line == "book" else job.books)[0].scans] == [
        f"scans/{n}" for n in names
    ]
