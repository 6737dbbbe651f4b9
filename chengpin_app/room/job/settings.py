"""Writing job.toml from a form, with whatever else a person wrote there left as it was."""

from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.fields import field_named, label
from chengpin.intake.job_file import JobFile
from chengpin.lines import standard_of
from chengpin.storage import Store, open_store
from chengpin_app.room.job.forms import form_of
from chengpin_app.room.products import PRODUCTS, Product

message = Catalogue(__name__)

_PLACES = {"pages": ("models", "layout_model"), "moc": ("ledger",)}
"""The keys that may name a place on the server."""


def new_job_file(product: Product, values: Mapping[str, str]) -> str:
    return _edited(tomlkit.parse(f'format_version = 1\nline = "{product.line}"\n'), product, values)


def edited_job_file(file: JobFile, product: Product, values: Mapping[str, str]) -> str:
    """`values` are by a form's names, or `name`, or `waivers.RULE`. An empty one takes its key away."""
    try:
        if not file.problems:  # or the rows that are not valid would be dropped
            return _edited(tomlkit.parse(file.mended), product, values)
    except TOMLKitError:
        pass
    raise BadInput.of(file.url, message("room.job-file-invalid"))


def _edited(document: tomlkit.TOMLDocument, product: Product, values: Mapping[str, str]) -> str:
    form = form_of(product)
    for name, typed in values.items():
        text, (table, _, key) = typed.replace("\r\n", "\n").strip(), name.partition(".")
        value: object = text
        if not (name in form or name == "name" or (table == "waivers" and key in standard_of(product.line).rules)):
            raise BadInput.of(name, message("room.no-field"))
        if key and table not in document and not text:
            continue
        holder: Any = document.setdefault(table, tomlkit.table()) if key else document
        if not isinstance(holder, dict):
            raise TOMLKitError
        if field := form.get(name):
            key, value = field.key_in(holder) or label(field.table.model, field.field), field.stored(text)
        if text:
            holder[key or name] = value
        else:
            holder.pop(key or name, None)
    return tomlkit.dumps(document)


def refuse_other_places(new: JobFile, job: Store, destination: str) -> None:
    """A browser may name no place outside the destination. One that the job file names already may stay."""
    try:
        before = _places(JobFile.read(job, lenient=True))
    except BadInput:
        before = set()
    for key, place in _places(new) - before:
        is_model_name = key != "ledger" and not set(place) & set("/\\:~") and not place.startswith(".")
        if not is_model_name and (".." in place or not open_store(destination).holds(open_store(place))):
            raise BadInput.of(new.url, message("room.place-outside", key=key, place=place))


def _places(file: JobFile) -> set[tuple[str, str]]:
    return {
        (field, str(value).strip())
        for table in PRODUCTS["moc"].tables
        if isinstance(own := file.tables.get(table.key), dict)
        for key, value in own.items()
        if (field := field_named(table.model, key) or "") in _PLACES.get(table.key, ()) and str(value).strip()
    }
