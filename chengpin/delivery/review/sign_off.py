"""A job may want a person's word before a revision that passed its check becomes the delivery."""

from collections.abc import Collection
from datetime import UTC, datetime

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue, Message
from chengpin.core.stored import Document
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.review.acceptance import RULES, Acceptance
from chengpin.delivery.review.inspection import results_of, results_so_far
from chengpin.delivery.review.proofs import Proofs
from chengpin.delivery.revisions.publishing import AWAITING, RECEIPT, listing_of, move_pointer
from chengpin.storage import Store

message = Catalogue(__name__)


class SignOff(Document):
    revision: int
    content: str
    who: str
    when: datetime
    note: str = ""


def signed(home: Store, revision: int) -> SignOff | None:
    return home.load(_key(revision), SignOff)


def failing_samples(home: Store, proofs: Proofs, waived: Collection[str] | None = None) -> list[tuple[int, Message]]:
    """The samples that speak against the last run's text, finished or not, by their numbers."""
    job, waived = proofs.job, proofs.job.waivers if waived is None else waived

    def fails(result: Acceptance) -> bool:
        return result.result == "failed" and RULES[job.line][result.subject] not in waived

    return [
        *(
            (own.sample, message("sign-off.sample-failed", result=own.message))
            for own in filter(fails, results_of(home, job, proofs.items))
        ),
        *(
            (own.sample, message("sign-off.sample-failing", number=own.sample, sampled=own.sampled, errors=own.errors))
            for own in filter(fails, results_so_far(home, job, proofs.items))
        ),
    ]


def sign_off(home: Store, proofs: Proofs, revision: int, who: str, note: str = "") -> None:
    """Makes the waiting revision current. `revision` is the one that the person looked at."""
    pointer = home.load_cached(AWAITING, Pointer)
    if pointer is None or not pointer.revision == proofs.revision == revision:
        raise BadInput.of(proofs.job.name, message("sign-off.not-waiting", revision=revision))
    folder = home.sub(pointer.tree).parent()
    receipt = folder.load(RECEIPT, Receipt)
    if receipt is None or listing_of(folder) != pointer.listing:
        raise BadInput.of(folder.url(), message("sign-off.changed"))
    for _, reason in failing_samples(home, proofs, receipt.waivers):
        raise BadInput.of(proofs.job.name, reason)
    word = SignOff(revision=revision, content=pointer.content, who=who, when=datetime.now(UTC), note=note)
    home.create(_key(revision), word.to_json())
    move_pointer(home, pointer)


def _key(revision: int) -> str:
    return f"sign-offs/{revision:04}.json"
