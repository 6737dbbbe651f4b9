from chengpin.lines.shared.imprint import read_imprint

RUNNING = """图书在版编目（CIP）数据
河流志：一条河的四百年/甲一，乙二编著；丙三
译.—2版.—北京：示范出版社，2015.3
（山川丛书）
ISBN 978-7-5114-3234-6
Ⅰ.①河… Ⅱ.①甲… Ⅲ.①河流-历史 Ⅳ.①K928.42
中国版本图书馆 CIP 数据核字（2015）第 042086 号
责任编辑：丁四 封面设计：戊五
示范印刷有限责任公司印刷
787×1092 毫米 16 开本 14.5 印张 291 千字
2015 年 3 月第 2 版 2016 年 1 月第 3 次印刷
定价：30.00 元
版权所有 侵权必究"""
TABULAR = """书　　名　河流志
出版发行　示范出版社
开　　本　880mm×1230mm　1/32
印　　张　9.75
字　　数　21万
版　　次　2020年11月第1版
书　　号　ISBN 978—7—5114—3234—6
定　　价　￥58.00"""


def test_a_cip_block_and_its_printing_record():
    imprint = read_imprint(RUNNING.split("\n")).model_dump()
    people = [(person["name"], person["role"]) for person in imprint.pop("people")]
    assert people == [("甲一", "编著"), ("乙二", "编著"), ("丙三", "译"), ("丁四", "责任编辑"), ("戊五", "封面设计")]
    assert imprint == {
        "title": "河流志",
        "subtitle": "一条河的四百年",
        "series": "山川丛书",
        "isbn": "9787511432346",
        "publisher": "示范出版社",
        "place": "北京",
        "address": "",
        "date": "2015-03",
        "cip_number": "(2015)第042086号",
        "keywords": ["河流", "历史"],
        "class_number": "K928.42",
        "price": "30.00",
        "format": "16",
        "paper_size": "787×1092 毫米",
        "sheets": "14.5",
        "thousand_characters": "291",
        "edition": "2",
        "impression": "3",
        "printer": "示范印刷有限责任公司",
        "legal_notice": "版权所有侵权必究",
    }


def test_a_record_set_as_a_table():
    found = read_imprint(TABULAR.split("\n"))
    assert (found.title, found.publisher, found.isbn, found.date) == (
        "河流志",
        "示范出版社",
        "9787511432346",
        "2020-11",
    )
    assert (found.format, found.sheets, found.thousand_characters, found.price) == ("32", "9.75", "210", "58.00")


def test_a_misread_isbn_is_not_used():
    assert read_imprint(["ISBN 978-7-5114-3284-6"]).isbn == ""
    assert read_imprint(["ISBN 978-7-5ll4-3234-6"]).isbn == "9787511432346"
