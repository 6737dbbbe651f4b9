"""A form's fields, made from a line's models and worded from its templates."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from chengpin.core.text import is_han
from chengpin.intake.fields import field_named
from chengpin.intake.lists import NAMING_FIELDS
from chengpin.intake.values import as_text
from chengpin_app.room.products import Product, Table

_LABELS = tomllib.loads(files(__package__).joinpath("labels.toml").read_text(encoding="utf-8"))
_EXAMPLE = re.compile(r"""(?:# )?"?([^\s"=#]+)"? = ("[^"]*"|\[.*?\]|\S+)\s*(?:#\s*(.*))?""")
_PROSE = {"abstract", "summary", "outline", "chapters", "sequences", "lacking", "only", "skip"}
_PROSE |= {"video_description", "sequence_description"}
_OF_ONE_ITEM = {"folder", "file"}


@dataclass(frozen=True)
class FormField:
    table: Table
    field: str
    label: str
    hint: str
    example: str
    required: bool
    usual: bool
    """Otherwise it is folded away until it is filled."""
    choices: dict[str, str]
    """Each value with its label."""

    @property
    def name(self) -> str:
        return f"{self.table.key}.{self.field}"

    @property
    def is_long(self) -> bool:
        return self.field in _PROSE

    def key_in(self, table: Mapping[str, object]) -> str | None:
        """As the job file spells it."""
        return next((key for key in table if field_named(self.table.model, key) == self.field), None)

    def shown(self, tables: Mapping[str, Any]) -> str | None:
        """None for a value that only the job file's own text can show."""
        table = own if isinstance(own := tables.get(self.table.key), dict) else {}
        value = table[key] if (key := self.key_in(table)) else ""
        values = value if isinstance(value, list) else [value]
        if any(isinstance(one, dict | list) for one in values):
            return None
        return "\n".join(map(_text, values))

    def stored(self, text: str) -> object:
        """What was typed, as TOML has it."""
        kind = self.table.model.model_fields[self.field].annotation
        if chosen := [choice for choice in _options(kind) if _text(choice) == text]:
            return chosen[0]
        if get_origin(kind) in (list, dict):
            lines = [line.strip() for line in text.splitlines() if line.strip()]
            return lines if len(lines) > 1 else text
        if text.isascii() and text.isdecimal() and len(text) < 19 and kind in (int, float, int | None, float | None):
            return int(text)
        return text


def label_of(model: type[BaseModel], field: str) -> str:
    """Empty for a field that the forms leave out."""
    names = (model.model_fields[field].title or "").split("|")
    if names[0] and names[0] != field:
        return names[0]
    return str(_LABELS["options"].get(field) or next((name for name in names if any(map(is_han, name))), ""))


@cache
def fields_of(product: Product, table: Table) -> list[FormField]:
    examples, fields = _examples(product, table), []
    listed = next((listed for listed in product.lists if listed.kind.model is table.model), None)
    remarks = {field_named(table.model, k): text for k, text in product.remarks(listed).items()} if listed else {}
    for field, info in table.model.model_fields.items():
        if label := label_of(table.model, field):
            example, hint = examples.get(field, ("", ""))
            remark = "" if (remark := remarks.get(field, "")).startswith("#") or remark == "同左" else remark
            options = _options(info.annotation)
            choices = {_text(one): _LABELS["choices"].get(_text(one), _text(one)) for one in options}
            choices = {name: name for name in _LABELS["named"].get(field, ())} or choices
            default = "" if info.is_required() else _text(info.default)
            fields.append(
                FormField(
                    table=table,
                    field=field,
                    label=label,
                    hint=_for_a_form(hint or remark, choices, label),
                    example=choices.get(default, "") if choices else example,
                    required=info.is_required() or "必填" in re.split("[，；：]", f"{hint}，{remark}"),
                    usual=not listed or (field not in _OF_ONE_ITEM and (field in examples or field in remarks)),
                    choices=choices,
                )
            )
    return sorted(fields, key=lambda own: (own.field not in NAMING_FIELDS, not own.required)) if listed else fields


def form_of(product: Product) -> dict[str, FormField]:
    return {field.name: field for table in product.tables for field in fields_of(product, table)}


def _options(kind: object) -> list[object]:
    if kind is bool:
        return [True, False]
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    return [] if get_origin(kind) in (list, dict) else [one for part in get_args(kind) for one in _options(part)]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or isinstance(value, list | dict) else as_text(value)


def _examples(product: Product, table: Table) -> dict[str, tuple[str, str]]:
    """Each key that the template's comments show, with its value and its explanation."""
    shared = files("chengpin.delivery.jobs").joinpath("shared_options.toml").read_text(encoding="utf-8")
    section = (product.template("job.toml") + shared).partition(f"\n[{table.key}]\n")[2].partition("\n[")[0]
    found = (_EXAMPLE.fullmatch(row.strip()) for row in section.splitlines())
    return {
        field: (re.sub(r'^\[|\]$|"|(?<=\d)_(?=\d{3})', "", own[2].replace('", "', "；")), own[3] or "")
        for own in found
        if own and (field := field_named(table.model, own[1]))
    }


def _for_a_form(hint: str, choices: Mapping[str, str], label: str) -> str:
    """A template also says how to write TOML, which a form does for the operator."""
    if choices and any(value[:4] in hint for value in choices.keys() - {"true"}):
        return ""
    hint = hint.replace("改成 true", "选“是”").replace("catalog.csv", "书目表")
    hint = re.sub(r'\[("[^\]]*")\]', lambda listed: "；".join(re.findall('"([^"]*)"', listed[1])), hint)
    hint = re.sub("^必填[，；：]?|[，；]必填", "", hint).replace("加一欄", "改填")
    return re.sub(f"^{re.escape(label)}($|[，：])", "", hint)
