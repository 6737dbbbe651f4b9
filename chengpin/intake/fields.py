"""Filling a model from named values, and saying everything that is wrong with them at once.

A field answers to its own name and to each name in its title, which lists them with `|`, the standard's first.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue, Message
from chengpin.core.text import fold
from chengpin.intake.values import Mistyped, as_code

message = Catalogue(__name__)

_BOUNDS = ("ge", "gt", "le", "lt")
_TYPES = ("bool", "int", "float", "string", "list")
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
        return Problem.of(where, message("field.misspelt", name=name, meant=meant))
    return Problem.of(where, message("field.unknown", name=name))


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
    if detail["type"] == "missing":
        return Problem.of(where, message("field.missing", name=name))
    reason = _reason(detail)
    named = message("field.wrong", name=name, shown=str(detail["input"])[:40], reason=reason)
    return Problem.of(where, replace(named, id=reason.id) if name else reason)


def _reason(detail: ErrorDetails) -> Message:
    """Unless a validator of ours has spoken, the English is pydantic's."""
    kind, context, reason = detail["type"], detail.get("ctx", {}), detail["msg"]
    if isinstance(mistyped := context.get("error"), Mistyped):
        return Message(mistyped.zh, mistyped.en, mistyped.id)
    if kind == "literal_error":
        return message("value.choice", choices=context["expected"].replace(" or ", " 或 "), reason=reason)
    if bound := next((key for key in _BOUNDS if key in context), None):
        return message(f"value.bound.{bound}", limit=context[bound], reason=reason)
    if (wanted := kind.split("_")[0]) in _TYPES:
        return message(f"value.type.{wanted}", reason=reason)
    return message("value.invalid", reason=reason)
