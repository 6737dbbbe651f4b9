"""The models that chengpin knows, as known.toml pins them."""

import tomllib
from functools import cache
from importlib.resources import files

from pydantic import BaseModel, ConfigDict

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue, listed
from chengpin.core.stored import fingerprint

message = Catalogue(__name__)


class PinnedFile(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    size: int
    sha256: str


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    publisher: str
    licence: str
    files: tuple[PinnedFile, ...]
    package: str = ""
    """The dependency whose `models` folder holds the files. Such a model is never fetched."""
    repository: str = ""
    """On the Hugging Face hub."""
    revision: str = ""

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    @property
    def identity(self) -> str:
        """Changes with the content of any of the files."""
        return fingerprint([file.sha256 for file in self.files])[:16]


@cache
def known_models() -> dict[str, Model]:
    tables = tomllib.loads(files("chengpin.models").joinpath("known.toml").read_text(encoding="utf-8"))
    return {name: Model(name=name, **table) for name, table in tables.items()}


def known_model(name: str) -> Model:
    """By its name here, or by its repository's."""
    asked = name.strip().casefold()
    for model in known_models().values():
        if asked and asked in (model.name, model.repository.casefold()):
            return model
    raise BadInput.of(name, message("model.unknown", known=listed(known_models())))
