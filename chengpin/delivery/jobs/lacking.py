"""A job's word that an original lacks some pages."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, Field

from chengpin.core.messages import Catalogue
from chengpin.core.text import fold
from chengpin.documents.collation.statements import stated_numbers
from chengpin.intake.values import Mistyped, as_text

message = Catalogue(__name__)


def _by_item(value: object) -> dict[str, list[str]]:
    """From a table by item, or from texts that may each begin with an item's name and a colon."""
    stated: dict[str, list[str]] = {}
    for name, given in value.items() if isinstance(value, Mapping) else [("", value)]:
        for text in map(as_text, given if isinstance(given, list) else [given]):
            *item, numbers = re.split("[:：]", text)
            try:
                stated.setdefault(":".join(item).strip() or name.strip(), []).extend(stated_numbers(numbers))
            except ValueError as error:
                raise Mistyped.of(message("job.lacking-form", piece=error)) from error
    return stated


class CollationOptions(BaseModel, frozen=True):
    lacking: Annotated[dict[str, list[str]], BeforeValidator(_by_item)] = Field({}, title="lacking|原缺")
    """Printed numbers, by an item's title, key, folder or file. With no name, of a job's only item."""

    def of_item(self, names: Collection[str], only: bool) -> dict[str, list[str]]:
        """The statements that are about the item with these names."""
        known = {fold(name) for name in names} - {""}
        return {name: numbers for name, numbers in self.lacking.items() if fold(name) in known or (only and not name)}
