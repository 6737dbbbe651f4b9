"""What a person says of a film: the fields of 5.2 that cannot be measured, and where to cut."""

import datetime
import re
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from chengpin.core.messages import Catalogue
from chengpin.core.text import fold
from chengpin.intake.fields import field_named
from chengpin.intake.values import Code, Date, Mistyped, Paragraphs, Text, Texts, as_code, as_list, as_text
from chengpin.lines.moc.fields import Access, NamePart
from chengpin.video.survey import FieldOrder

message = Catalogue(__name__)

_TIME = r"\d+(?:[:：]\d\d?){1,2}(?:\.\d+)?"
_SEQUENCE = re.compile(rf"({_TIME})(?:\s*[-~～–—－]\s*({_TIME}))?(?![\d:：.-])\s*(\S.*)", re.DOTALL)
_FORMATS = "Betacam-SP DigitalBetacam Betacam-SX DV DVCAM S-VHS VHS 16mm 35mm Super-8 Super-16"


def _seconds(value: object) -> float:
    """From seconds, `5:30` or `1:05:30`."""
    if isinstance(value, datetime.time | datetime.timedelta) and not re.fullmatch(
        r"0?0:00:.*|.*:(?!00$)[\d.]+", str(value)
    ):
        raise Mistyped.of(message("film.time-unclear"))
    text = as_code(value)
    if not re.fullmatch(r"\d{1,6}(:[0-5]?\d){0,2}(\.\d+)?", text):
        raise Mistyped.of(message("film.time-form"))
    return float(sum(float(part) * 60**place for place, part in enumerate(reversed(text.split(":")))))


Seconds = Annotated[float, BeforeValidator(_seconds)]


class Sequence(BaseModel, frozen=True):
    start: Seconds = Field(title="開始")
    end: Seconds | None = Field(None, title="結束")
    """Without one it runs to the next sequence, or to the film's end."""
    description: Text = Field(title="片段內容描述|sequenceDescription")


class Person(BaseModel, frozen=True):
    name: Text = Field(title="人員姓名|peopleName|姓名")
    organization: Text = Field("", title="組織|organisation")
    role: Text = Field(title="人員角色|角色")
    role_description: Text = Field(title="角色內容說明")


def _by_field(model: type[BaseModel], table: dict[str, Any]) -> dict[str, Any]:
    if unknown := [key for key in table if not field_named(model, key)]:
        known = ", ".join(model.model_fields)
        raise Mistyped.of(message("film.unknown-choice", typed=unknown[0], known=known))
    return {field_named(model, key) or key: value for key, value in table.items()}


def _sequences(value: object) -> list[object]:
    sequences: list[object] = []
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, dict | Sequence):
            sequences.append(_by_field(Sequence, item) if isinstance(item, dict) else item)
            continue
        # A cell may hold them all. Prose has semicolons too, so only one before a time divides.
        for text in re.split(rf"[;；\n]\s*(?={_TIME})", as_text(item)):
            if not (found := _SEQUENCE.fullmatch(text.strip())):
                raise Mistyped.of(message("film.sequence-form"))
            sequences.append({"start": found[1], "end": found[2], "description": found[3]})
    return sequences


def _in_order(sequences: list[Sequence]) -> list[Sequence]:
    if any(one.end is not None and one.end <= one.start for one in sequences) or any(
        later.start <= earlier.start or later.start < (earlier.end or 0) for earlier, later in pairwise(sequences)
    ):
        raise Mistyped.of(message("film.sequence-order"))
    return sequences


def _people(value: object) -> list[object]:
    people: list[object] = []
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, dict | Person):
            people.append(_by_field(Person, item) if isinstance(item, dict) else item)
            continue
        for text in as_list(item):
            found = re.fullmatch(r"([^:：]+)[:：]([^:：(（]+)(?:[(（]([^:：]+)[)）])?\s*[:：](.+)", text)
            if not found:
                raise Mistyped.of(message("film.contributor-form"))
            role, names, organization, doing = found.groups("")
            people += [
                {"name": name, "organization": organization, "role": role, "role_description": doing}
                for name in names.split("、")
                if name.strip()
            ]
    return people


def _original_format(value: str) -> str:
    """One that 5.2 lists takes its spelling there."""
    return next((name for name in _FORMATS.split() if fold(name) == fold(value)), value)


def _colour(value: object) -> str:
    names = {"color": "COLOR", "colour": "COLOR", "彩色": "COLOR", "bw": "BW", "黑白": "BW", "mixed": "MIXED"}
    if fold(as_text(value)) not in names:
        raise Mistyped.of(message("film.colour"))
    return names[fold(as_text(value))]


def _aspect(value: object) -> tuple[int, int]:
    found = re.fullmatch(r"0?(4):0?(3)(?::00)?|(16):0?(9)(?::00)?", as_code(value))  # Excel makes a time of it
    if not found:
        raise Mistyped.of(message("film.aspect-ratio"))
    return (4, 3) if found[1] else (16, 9)


class FilmDescription(BaseModel, frozen=True):
    """Fields that ECHO requires and Dublin Core does not are optional here: see `job.py`."""

    file: Text = Field("", title="檔案|文件|檔名|資料夾|文件夾|folder")
    number: NamePart = Field(title="影帶編號|編號")
    sequences: Annotated[list[Sequence], BeforeValidator(_sequences), AfterValidator(_in_order)] = Field(
        [], title="片段|sequence"
    )
    sequence_description: Text = Field("", title="片段內容描述")
    highlight_start: Seconds | None = Field(None, title="精華起點")
    aspect_ratio: Annotated[tuple[int, int], BeforeValidator(_aspect)] | None = Field(None, title="畫面比例")
    field_order: FieldOrder | None = Field(None, title="場序")
    case_title: Text = Field("", title="案名")
    program_title: Text = Field("", title="節目名稱")
    title: Text = Field(title="片名")
    series_title: Text = Field("", title="系列片名")
    call_number: Code = Field("", title="索書號")
    subject_matter: Text = Field("", title="分類")
    video_description: Text = Field("", title="內容描述")
    keywords: Texts = Field([], title="關鍵詞|關鍵字")
    event_date: Date = Field("", title="事件時間")
    location: Texts = Field([], title="地點")
    description_language: Texts = Field([], title="描述語言")
    color: Annotated[str, BeforeValidator(_colour)] = Field("", title="顏色|colour")
    original_format: Annotated[Text, AfterValidator(_original_format)] = Field("", title="原始影帶規格")
    original_conditions: Texts = Field([], title="原件說明")
    copyright_owner: Text = Field("", title="著作權所有者")
    digital_copy_provider: Text = Field("", title="數位典藏單位")
    public_access: Access = Field("", title="權限使用範圍")
    work_people: Annotated[list[Person], BeforeValidator(_people)] = Field([], title="參與人員")
    notes: Paragraphs = Field([], title="附註|附注")
