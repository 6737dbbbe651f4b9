"""A job may want a person's word before a revision that passed its check becomes the delivery."""

from datetime import UTC, datetime

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.review.acceptance import RULES
from chengpin.delivery.review.inspection import results_of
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


def sign_off(home: Store, proofs: Proofs, revision: int, who: str, note: str = "") -> None:
    """Makes the waiting revision current. `revision` is the one that the person looked at."""
    pointer = home.load_cached(AWAITING, Pointer)
    if pointer is None or not pointer.revision == proofs.revision == revision:
        raise BadInput.of(proofs.job.name, message("sign-off.not-waiting", revision=revision))
    folder = home.sub(pointer.tree).parent()
    receipt = folder.load(RECEIPT, Receipt)
    if receipt is None or listing_of(folder) != pointer.listing:
        raise BadInput.of(folder.url(), message("sign-off.changed"))
    for result in results_of(home, proofs.job, proofs.items):
        if result.result == "failed" and RULES[proofs.job.line][result.subject] not in receipt.waivers:
            raise BadInput.of(proofs.job.name, message("sign-off.sample-failed", result=result.message))
    word = SignOff(revision=revision, content=pointer.content, who=who, when=datetime.now(UTC), note=note)
    home.create(_key(revision), word.to_json())
    move_pointer(home, pointer)


def _key(revision: int) -> str:
    return f"sign-offs/{revision:04}.json"
