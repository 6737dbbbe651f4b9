"""The kinds of value that books and films share."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from chengpin.core.messages import Catalogue
from chengpin.core.text import fold
from chengpin.intake.values import Code, Mistyped, as_text

message = Catalogue(__name__)

_ACCESS = {"internet": "網路瀏覽用（internet）", "intranet": "會內下載用（intranet）"}


def _access(value: object) -> str:
    typed = fold(as_text(value))
    named = [text for word, text in _ACCESS.items() if word in typed or fold(text[:4]) in typed]
    if len(named) != 1:
        raise Mistyped.of(message("moc.access"))
    return named[0]


def _name_part(value: str) -> str:
    if not re.fullmatch("[A-Za-z0-9]{1,40}", value):
        raise Mistyped.of(message("moc.number-form"))
    return value.lower()


Access = Annotated[str, BeforeValidator(_access)]
NamePart = Annotated[Code, AfterValidator(_name_part)]
