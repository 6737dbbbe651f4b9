"""Filling a model from named values, and saying everything that is wrong with them at once.

A field answers to its own name and to each name in its title, which lists them with `|`, the standard's first.
"""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from chengpin.core.errors import Problem
from chengpin.core.text import fold
from chengpin.intake.values import Mistyped, as_code

_BOUNDS = {"ge": "不小于", "gt": "大于", "le": "不大于", "lt": "小于"}
M = TypeVar("M", bound=BaseModel)
Locator = Callable[[str], str]
"""Gives the file and row of a value, from its name as it was typed."""


@cache
def _names(model: type[BaseModel]) -> dict[str, tuple[str, str]]:
    """Each folded name with its field and its proper spelling."""
    return {
        fold(name): (field, name)
        for field, info in model.model_fields.items()
        for name in [field, *(info.title or field).split("|")]
    }


@lru_cache(maxsize=4096)
def field_named(model: type[BaseModel], name: str) -> str | None:
    """Headers copied from a standard give both names, as in `mainTitle 主要書名`."""
    name = name.strip("“”‘’「」＂")
    words = name.replace("(", " ").replace("（", " ").rstrip(")）").split()
    found = (_names(model).get(fold(spelling)) for spelling in [name, *(words if len(words) == 2 else [])])
    return next((match[0] for match in found if match), None)


def label(model: type[BaseModel], field: str) -> str:
    info = model.model_fields.get(field)
    return ((info and info.title) or field).split("|")[0]


def unknown_name(where: str, name: str, known: Iterable[str]) -> Problem:
    spellings = {fold(spelling): spelling for spelling in known}
    if nearest := get_close_matches(fold(name), spellings, n=1, cutoff=0.4):
        meant = spellings[nearest[0]]
        return Problem(where, f"不认识“{name}”。是指“{meant}”吗？", f'"{name}" is unknown. Did you mean "{meant}"?')
    return Problem(
        where,
        f"不认识“{name}”。请删去，或照 chengpin init 的模板改名。",
        f'"{name}" is unknown. Remove it, or take a name from `chengpin init`.',
    )


def unknown_field(where: str, name: str, model: type[BaseModel]) -> Problem:
    return unknown_name(where, name, (spelling for _, spelling in _names(model).values()))


def by_field(
    model: type[BaseModel], values: Iterable[tuple[str, object]], locate: Locator, problems: list[Problem]
) -> dict[str, tuple[object, str]]:
    """Each value given, and where, under its field's own name. A repeated name makes a list."""
    named: dict[str, tuple[object, str]] = {}
    for name, value in values:
        field = field_named(model, name)
        if field is None:
            problems.append(unknown_field(locate(name), name, model))
        elif not (value is None or value == [] or (isinstance(value, str) and not value.strip())):
            if field in named:
                value = [
                    item for part in (named[field][0], value) for item in (part if isinstance(part, list) else [part])
                ]
            named[field] = _as_meant(value, model.model_fields[field].annotation), locate(name)
    return named


def _as_meant(value: object, kind: object) -> object:
    """A choice in any case or width, and a number in any width."""
    for option in [kind, *get_args(kind)] if isinstance(value, str) else []:
        if get_origin(option) is Literal:
            return next((choice for choice in get_args(option) if fold(str(choice)) == fold(str(value))), value)
        if option in (int, float, bool) and get_origin(kind) is not list:
            return as_code(value)
    return value


def filled(model: type[M], named: Mapping[str, tuple[object, str]], where: str, problems: list[Problem]) -> M | None:
    """The model, or None with `problems` extended. `where` is for fields that are missing."""
    try:
        return model.model_validate({field: value for field, (value, _) in named.items()})
    except ValidationError as error:
        for detail in error.errors():
            field = str(detail["loc"][0]) if detail["loc"] else ""
            name = ".".join([label(model, field), *(str(part) for part in detail["loc"][1:] if isinstance(part, str))])
            problems.append(_problem(named[field][1] if field in named else where, name, detail))
        return None


def drafted(model: type[M], named: Mapping[str, tuple[object, str]]) -> tuple[M, frozenset[str]]:
    """What can be made of values that `filled` refused, and the fields that are wrong or missing, which stay empty."""
    values: dict[str, Any] = {}
    faulty = set()
    for field, info in model.model_fields.items():
        try:
            if field in named:
                values[field] = _adapter(model, field).validate_python(named[field][0])
        except ValidationError:
            faulty.add(field)
        if info.is_required() and field not in values:
            faulty.add(field)
            values[field] = [] if get_origin(info.annotation) is list else ""
    return model.model_construct(**values), frozenset(faulty)


@cache
def _adapter(model: type[BaseModel], field: str) -> TypeAdapter[Any]:
    info = model.model_fields[field]
    kind: Any = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
    return TypeAdapter(kind)


def _problem(where: str, name: str, detail: ErrorDetails) -> Problem:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "missing":
        return Problem(where, f"缺少“{name}”。请补填。", f'"{name}" is missing. Fill it in.')
    if isinstance(mistyped := context.get("error"), Mistyped):
        zh, en = mistyped.zh, mistyped.en
    else:
        en = f"{detail['msg']}."
        if kind == "literal_error":
            zh = f"只能是 {context['expected'].replace(' or ', ' 或 ')}。"
        elif bound := next((key for key in _BOUNDS if key in context), None):
            zh = f"须{_BOUNDS[bound]} {context[bound]}。"
        else:
            wanted = {"bool": "true 或 false", "int": "整数", "float": "数字", "string": "带引号的文字", "list": "列表"}
            zh = (
                f"应为{wanted[kind.split('_')[0]]}。"
                if kind.split("_")[0] in wanted
                else "写法不对，请对照 chengpin init 的模板。"
            )
    if not name:
        return Problem(where, zh, en)
    shown = str(detail["input"])[:40]
    return Problem(where, f"{name}“{shown}”：{zh}", f'{name} "{shown}": {en}')
