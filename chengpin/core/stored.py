"""What every stored JSON document has in common."""

import hashlib
import json
from typing import Self

from pydantic import BaseModel, ValidationError


class UnreadableDocument(ValueError):
    """A stored document is damaged, or was written by a later release."""


class Document(BaseModel):
    """Later releases must open these, so fields are only ever added, with defaults."""

    format_version: int = 1

    def to_json(self) -> bytes:
        return self.model_dump_json().encode()

    @classmethod
    def from_json(cls, data: bytes) -> Self:
        try:
            document = cls.model_validate_json(data)
        except ValidationError as error:
            raise UnreadableDocument(f"not a valid {cls.__name__}: {error.errors()[0]['msg']}") from error
        if document.format_version > cls.model_fields["format_version"].default:
            raise UnreadableDocument(f"format version {document.format_version} needs a newer chengpin")
        return document


def fingerprint(*ingredients: object) -> str:
    """A stable key for whatever is made from these ingredients."""

    def plain(value: object) -> object:
        if isinstance(value, BaseModel):
            return value.model_dump(mode="json")
        raise TypeError(f"cannot fingerprint a {type(value).__name__}")

    return hashlib.sha256(json.dumps(ingredients, sort_keys=True, default=plain).encode()).hexdigest()
