"""Named thresholds."""

from collections.abc import Mapping
from typing import Self

from pydantic import BaseModel, ConfigDict

__all__ = ["Parameters"]


class Parameters(BaseModel):
    """A frozen group of thresholds, and of further groups. Each has a default, and a docstring that gives its unit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def by_path(self) -> dict[str, object]:
        """Every value as JSON has it, under a name such as `blocks.line_gap`."""
        return flat(self.model_dump(mode="json"))

    def changed(self, values: Mapping[str, object]) -> Self:
        """A copy with other values at these paths. Raises ValidationError for a value of the wrong type."""
        own: dict[str, object] = dict(self)
        for path, value in values.items():
            name, _, rest = path.partition(".")
            group = own.get(name)
            own[name] = group.changed({rest: value}) if rest and isinstance(group, Parameters) else value
        return self.model_validate(own)


def flat(values: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    found: dict[str, object] = {}
    for name, value in values.items():
        found |= flat(value, f"{prefix}{name}.") if isinstance(value, Mapping) else {f"{prefix}{name}": value}
    return found
