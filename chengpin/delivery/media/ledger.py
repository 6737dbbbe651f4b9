"""The ledger of labels. A number is taken by creating its file, which only one run can do."""

from dataclasses import dataclass

from chengpin.core.stored import Document
from chengpin.storage import Store


class Claim(Document):
    series: str
    number: int
    job: str
    ordinal: int
    """Which of the job's media of this series, from 1."""


@dataclass(frozen=True)
class Ledger:
    store: Store
    scope: str = ""
    """Tells apart jobs of one name, where several destinations share the ledger."""

    def number(self, series: str, job: str, ordinal: int, first: int = 1) -> int:
        """The number of a job's nth medium: the one that it was given before, or else the next that is free."""
        job += self.scope
        index = f"jobs/{job}/{series}-{ordinal}.json"
        if given := self.store.load(index, Claim):
            return given.number
        claims = self.store.sub(f"series/{series}")
        taken = [int(stem) for name in claims.children() if (stem := name.removesuffix(".json")).isdecimal()]
        # Starting at the last one taken finds a claim that a twin or a crashed run of this job has just made.
        number = max([first, *taken])
        while True:
            claim, key = Claim(series=series, number=number, job=job, ordinal=ordinal), f"{number:07}.json"
            if claims.create(key, claim.to_json()) or claims.load_cached(key, Claim) == claim:
                break
            number += 1
        self.store.create(index, claim.to_json())
        # A twin run may have got there first, and then its number holds for both.
        return (self.store.load(index, Claim) or claim).number
