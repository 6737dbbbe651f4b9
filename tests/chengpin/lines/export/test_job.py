import io
from datetime import UTC, datetime

import pytest
from lxml import etree
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.lines import write_template
from chengpin.lines.export.edition import Edition, cover_jpeg
from chengpin.lines.export.job import load
from chengpin.lines.export.onix import onix_message
from chengpin.storage import open_store
from tests.helpers.exports import SHARED
from tests.helpers.support import vips

N = "9787511432346"


def job(folder, header, *rows, toml=SHARED):
    store = open_store(folder)
    store.write("job.toml", toml.encode())
    store.write("catalog.csv", "\n".join([f"文件夹,{header}", *(f"b{n},{row}" for n, row in enumerate(rows))]).encode())
    for number in range(len(rows)):
        store.write(f"scans/b{number}/1.jpg", b"x")
    return load(str(folder), str(folder / "out"))


def test_codes_may_be_typed_in_chinese(tmp_path):
    header = "ISBN,书名,语种,受众对象,主题类型,分类号,授权可销售国家,授权不可销售国家,价格类型,币制,试读范围"
    (title,) = job(
        tmp_path, header, "0-306-40615-2,河,中文；英文；fr,普通大众；6,BISAC,HIS008000,全球,韓國 cn,纸书定价,美元,0.15"
    ).titles
    facts = title.description
    assert (facts.isbn, facts.languages, facts.audiences, facts.scheme) == (
        "9780306406157",
        ["chi", "eng", "fre"],
        ["01", "06"],
        "10",
    )
    assert (facts.excluded, facts.price_type, facts.currency, facts.preview) == (["KR", "CN"], "42", "USD", 15)
    assert "US" in facts.countries and "KR" not in facts.countries
    assert facts.people == [("甲一", "A01"), ("乙二", "A01"), ("丙三", "B06")]


def test_names_are_safe_and_never_collide(tmp_path):
    titles = job(tmp_path, "ISBN,册号,书名", f"{N},上,问?答:<一>/二;三. ", f"{N},下,{'𠮷' * 300}").titles
    assert titles[0].name == f"{N}-001-问_答__一__二_三"
    assert titles[1].name.startswith(f"{N}-002-𠮷") and len(f"{titles[1].name}_S.pdf".encode()) <= 255


@pytest.mark.parametrize(
    ("column", "value", "complaint"),
    [
        ("ISBN", "9787511432347", "check digit"),
        ("语种", "火星文", "unknown"),
        ("责任者", "抄写：丁", "unknown"),
        ("授权不可销售国家", "US", "both included and excluded"),
        ("授权截止日期", "2024-12-31", "end before they start"),
        ("授权截止日期", "2031年", "year, month and day"),
        ("试读范围", "120%", "0% to 100%"),
        ("下载条款", "1", "1% or 100%"),
        ("分类号", "历史", "does not suit"),
    ],
)
def test_a_bad_title_fails_alone(tmp_path, column, value, complaint):
    toml = f'{SHARED}"ISBN" = "{N}"\n'
    loaded = job(tmp_path, f"册号,书名,{column}", "1,好书,", f"2,坏书,{value}", toml=toml)
    (problem,) = loaded.left_out
    assert ([title.description.title for title in loaded.titles], problem.where[-13:]) == (["好书"], "catalog.csv:3")
    assert complaint in problem.en


def test_volumes_of_a_set_need_their_numbers(tmp_path):
    with pytest.raises(BadInput, match="Number the volumes"):
        job(tmp_path, "ISBN,书名", f"{N},甲", f"{N},乙")


def test_the_template_loads_with_its_examples_switched_on(tmp_path):
    write_template("export", str(tmp_path))
    rows = (tmp_path / "job.toml").read_text("utf-8").splitlines()
    toml = "\n".join(row.removeprefix("# ") if " = " in row else row for row in rows)
    header = (tmp_path / "catalog.csv").read_text("utf-8-sig").splitlines()[0].partition(",")[2]
    assert (
        job(tmp_path, header, f"{N},,,河,,甲著,,,,K9,,简介,,,2015,,生成", toml=toml).titles[0].description.epub
        == "make"
    )


def test_the_cover_takes_the_best_quality_that_fits():
    data = cover_jpeg(vips(Image.effect_noise((600, 900), 60)), "cover")
    assert 192_000 < len(data) <= 200_000
    assert (Image.open(io.BytesIO(data)).size, Image.open(io.BytesIO(data)).info["dpi"]) == ((600, 900), (150, 150))
    with pytest.raises(BadInput, match="needs 600"):
        cover_jpeg(vips(Image.new("L", (599, 900))), "cover")


def test_the_onix_message_is_valid(tmp_path, corpus):
    header = "ISBN,册号,书名,套书名,副书名,授权可销售国家,授权不可销售国家,价格,"
    header += "推荐语,获奖名称,关键词,版次,受众对象,责任者,责任者介绍,出版地"
    rich = f"{N},2,河,山川,副题,全球,中国,0,好书,某奖,河；桥,2,01,某某大学编,介绍,北京"
    editions = [
        Edition.model_construct(title=title, pages=9) for title in job(tmp_path, header, f"{N},1,山", rich).titles
    ]
    message = etree.fromstring(onix_message(editions, "发送方", datetime(2026, 1, 2, tzinfo=UTC)))
    etree.XMLSchema(file=str(corpus / "schemas/onix/ONIX_BookProduct_3.0_reference.xsd")).assertValid(message)
    assert [
        name.text for name in message.find(".//{*}DescriptiveDetail").iter("{*}PersonName", "{*}CorporateName")
    ] == [
        "甲一",
        "乙二",
        "丙三",
        "某某大学",
    ]


@pytest.mark.parametrize(
    ("middle", "delivered"),
    [
        (f"{N},中,乙,火星文", {"甲": 1, "丙": 3}),
        (f"{N},仲,乙,", {"甲": 1}),
        ("9787511432347,中,乙,", {"甲": 1}),
        ("9787000000018,中,乙,火星文", {"甲": 1, "丙": 2}),
    ],
    ids=["another cell", "its volume", "its ISBN", "another set's row"],
)
def test_a_spoilt_row_never_gives_its_number_to_the_last_volume(tmp_path, middle, delivered):
    loaded = job(tmp_path, "ISBN,册号,书名,语种", f"{N},上,甲,", middle, f"{N},下,丙,")
    assert {title.description.title: title.volume for title in loaded.titles} == delivered


def test_every_fault_of_a_row_comes_at_once(tmp_path):
    loaded = job(
        tmp_path, "ISBN,册号,书名,语种,分类号,授权截止日期", f"{N},1,甲,,,", f"{N},2,乙,火星文,历史,2024-12-31"
    )
    assert [problem.where[-5:] for problem in loaded.left_out] == ["csv:3"] * 3
    assert [file.key for file in loaded.idle_scans] == ["scans/b1/1.jpg"]
