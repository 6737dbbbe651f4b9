"""A profile: a choice of stages, with their parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self, runtime_checkable

from pydantic import create_model

from chengpin.core.parameters import Parameters
from chengpin.ocr.stages.contracts import (
    Assemble,
    Context,
    FindRegions,
    PageImage,
    PageText,
    Prepare,
    Recognise,
    Rescore,
    Stage,
)

__all__ = ["Identity", "Profile", "identity_of"]


class Identity(NamedTuple):
    """All that a stage's result depends on, besides its input."""

    name: str
    version: int
    parameters: dict[str, object]
    models: tuple[str, ...]


def identity_of(stage: Stage, *networks: str) -> Identity:
    return Identity(stage.name, stage.version, stage.parameters.by_path(), (*networks, *stage.models))


@dataclass(frozen=True, eq=False)
class Profile:
    prepare: Prepare
    find_regions: FindRegions
    recognise: Recognise
    rescore: tuple[Rescore, ...]
    """Each is given what the one before it returned."""
    assemble: Assemble

    @property
    def stages(self) -> dict[str, Stage]:
        """In order, by place. Further rescorers are `rescore_2` and so on."""
        rescorers = {f"rescore_{n}" if n > 1 else "rescore": stage for n, stage in enumerate(self.rescore, 1)}
        first: dict[str, Stage] = {"prepare": self.prepare, "find_regions": self.find_regions}
        return {**first, "recognise": self.recognise, **rescorers, "assemble": self.assemble}

    @cached_property
    def parameters(self) -> Parameters:
        """With a part for each of `stages`."""
        parts: dict[str, Any] = {
            place: (type(stage.parameters), stage.parameters) for place, stage in self.stages.items()
        }
        return create_model("ProfileParameters", __base__=Parameters, **parts)()

    @cached_property
    def values(self) -> Mapping[str, object]:
        """The parameters by path."""
        return self.parameters.by_path()

    def read(self, page: PageImage, context: Context) -> PageText:
        """Runs every stage after `prepare`, with no cache."""
        transcript = self.recognise.recognise(page, self.find_regions.find_regions(page, context), context)
        for stage in self.rescore:
            transcript = stage.rescore(page, transcript, context)
        return self.assemble.assemble(page, transcript).with_notes_of(transcript)

    def tuned(self, values: Mapping[str, object]) -> Self:
        """A copy with other values for parameters such as `assemble.blocks.line_gap`."""
        stages: dict[str, Any] = self.stages
        for place, part in self.parameters.changed(values):
            if part != stages[place].parameters:
                stages[place] = replace(stages[place], parameters=part)
        prepare, find_regions, recognise, *rescore, assemble = stages.values()
        return type(self)(prepare, find_regions, recognise, tuple(rescore), assemble)


@runtime_checkable
class Adapting(Protocol):
    """An imported reading that brings stages of its own."""

    def adapted(self, profile: Profile) -> Profile: ...


def adapted_to(reading: object, profile: Profile) -> Profile:
    return reading.adapted(profile) if isinstance(reading, Adapting) else profile
