"""What a job says of its project, of each title (table 1.5), and of issues whose file names do not say enough."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from chengpin.core.messages import Catalogue, listed
from chengpin.core.text import simplified
from chengpin.intake.values import Code, Date, Mistyped, Paragraphs, Text, Texts, as_code, as_date, as_list, as_text
from chengpin.lines.newspaper.institutions import institutions
from chengpin.lines.newspaper.names import PageName, Printed, as_day, as_pages, as_printed

message = Catalogue(__name__)

_AUDIENCES = ("普通用户", "少年儿童", "残障人士")


def _book_id(value: object) -> str:
    found = re.fullmatch(r"(2\d{3}(\d{4}))[_\- ]?(\d{3})", as_code(value))
    if not found:
        raise Mistyped.of(message("newspaper.identifier-form"))
    if found[2] not in institutions():
        raise Mistyped.of(message("newspaper.unknown-institution", code=found[2]))
    return f"{found[1]}_{found[3]}"


def _with_western_year(value: object) -> str:
    """1.5 keeps another era as it is written, and adds the year in brackets."""
    text = as_text(value)
    if re.search(r"\[\d{4}", text):
        return text
    date = as_date(value)
    return f"{text}[{date[:4]}]" if "民" in text else date


def _audiences(values: list[str]) -> list[str]:
    if not set(map(simplified, values)) <= set(_AUDIENCES):
        raise Mistyped.of(message("newspaper.unknown-audience", choices=listed(_AUDIENCES)))
    return list(map(simplified, values))


def _languages(value: object) -> list[str]:
    codes = [{"中文": "chi", "汉语": "chi"}.get(simplified(code), as_code(code).lower()) for code in as_list(value)]
    if not all(re.fullmatch("[a-z]{3}", code) for code in codes):
        raise Mistyped.of(message("newspaper.language-code"))
    return codes


def _issn(value: object) -> str:
    text = re.sub(r"^ISSN:?|[\s\-–—]", "", as_code(value).upper())
    if re.fullmatch(r"\d{5,7}", as_code(value)):
        text = text.zfill(8)  # a spreadsheet dropped the leading zeros
    if re.fullmatch(r"\d{7}[\dX]", text):
        digits = [10 if char == "X" else int(char) for char in text]
        if sum(digit * (8 - place) for place, digit in enumerate(digits)) % 11 == 0:
            return f"{text[:4]}-{text[4:]}"
    raise Mistyped.of(message("newspaper.issn"))


class Description(BaseModel, frozen=True):
    """The fields of 1.5 in their order, then those that only table `book` has, then ours."""

    book_id: Annotated[str, BeforeValidator(_book_id)] = Field(title="加工编号")
    title: Text = Field("", title="正题名|题名|报名")
    other_titles: Texts = Field([], title="其他题名")
    classification: Texts = Field([], title="中图分类|中图分类号")
    keywords: Texts = Field([], title="主题词或关键词|主题词|关键词")
    notes: Paragraphs = Field([], title="附注")
    publisher: Text = Field("", title="出版者名称|出版者")
    place: Text = Field("", title="出版地|出版地点")
    start_date: Annotated[str, BeforeValidator(_with_western_year)] = Field("", title="开始日期")
    end_date: Annotated[str, BeforeValidator(_with_western_year)] = Field("", title="终止日期")
    content_form: Texts = Field(["文本"], title="内容形式")
    media_type: Text = Field("电子", title="媒体类型")
    format: Texts = Field(["TIF", "PDF", "XML"], title="格式")
    language: Annotated[list[str], BeforeValidator(_languages)] = Field([], title="语种")
    relations: Texts = Field([], title="关联")
    period: Texts = Field([], title="时间范围")
    area: Texts = Field([], title="空间范围")
    audience: Annotated[Texts, AfterValidator(_audiences)] = Field(["普通用户"], title="适用对象")
    frequency: Text = Field("", title="出版频率|出版周期")
    holdings: Texts = Field([], title="馆藏范围")
    issn: Annotated[str, BeforeValidator(_issn)] = Field("", title="ISSN")
    cn: Code = Field("", title="统一刊号")
    cdoi: Code = Field("", title="CDOI")
    address: Text = Field("", title="发布地址")
    submitter: Text = Field("", title="数据提交单位")
    task_year: Code = Field("", title="所属任务年份")

    record_id: Code = Field("", title="记录标识号|001")
    numbering: Texts = Field([], title="起止卷期")
    name_change: Text = Field("", title="更名信息")
    pattern: Text = Field("", title="特殊附注|出版规律")
    extent: Text = Field("", title="总卷期")

    folder: Text = Field("", title="文件夹|扫描件")
    marc: Text = Field("", title="书目数据|MARC文件")
    columns: Texts = Field([], title="栏目")
    paper_size: Text = Field("", title="载体规格")


STANDARD_FIELDS = list(Description.model_fields)[: list(Description.model_fields).index("record_id")]


class IssueRow(BaseModel, frozen=True):
    """About the scans at `file`, or about the issue of that title and day."""

    file: Text = Field("", title="文件|文件名|文件夹")
    title: Text = Field("", title="报纸|加工编号|正题名|题名")
    date: Annotated[str, BeforeValidator(as_day)] = Field("", title="出版日期|日期")
    page: Annotated[Printed, BeforeValidator(as_printed)] | None = Field(None, title="版次")
    number: Text = Field("", title="卷期|期号")
    missing: Annotated[list[PageName], BeforeValidator(as_pages)] = Field([], title="原缺|原件缺版")
    title_note: Text = Field("", title="题名备注")
    date_note: Text = Field("", title="出版日期备注")
    number_note: Text = Field("", title="卷期备注")
    page_note: Text = Field("", title="版次备注")


class Options(BaseModel, frozen=True):
    project: Text = Field("", title="项目名称")
    library: Text = Field("", title="承建馆")
    inspector: Text = Field("", title="质检单位")
    maker: Text = Field("", title="制作单位")
    source: Text = Field("馆藏报纸", title="对象来源")
    scanner: Text = Field("", title="扫描设备|扫描原始设备")
    software: Text = Field("", title="扫描软件|扫描系统软件")
    completed: Date = Field("", title="完成时间")
    remarks: Text = Field("", title="备注")
    disk_bytes: int = Field(2_000_000_000_000, ge=4_000_000)
    first_disk: int = Field(1, ge=1, le=99)
    marc_encoding: Annotated[Literal["utf-8", "gb18030"], BeforeValidator(lambda name: as_code(name).lower())] = "utf-8"
