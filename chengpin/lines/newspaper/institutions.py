"""The institutions of annex 1, and the National Library, whose code only the examples give."""

from functools import cache
from importlib.resources import files


@cache
def institutions() -> dict[str, str]:
    """Names by code."""
    table = files(__package__).joinpath("institutions.tsv").read_text(encoding="utf-8")
    return {line[:4]: line[5:] for line in table.splitlines()}
