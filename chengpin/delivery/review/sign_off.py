"""A job may want a person's word before a revision that passed its check becomes the delivery."""

from datetime import UTC, datetime

from chengpin.core.errors import BadInput
from chengpin.core.stored import Document
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.review.acceptance import RULES
from chengpin.delivery.review.inspection import results_of
from chengpin.delivery.review.proofs import Proofs
from chengpin.delivery.revisions.publishing import AWAITING, RECEIPT, listing_of, move_pointer
from chengpin.storage import Store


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
        raise BadInput.at(
            proofs.job.name,
            f"第 {revision} 版不在等待签发。请刷新页面，查看最新一版。",
            f"Revision {revision} is not waiting for sign-off. Reload, and look at the newest.",
        )
    folder = home.sub(pointer.tree).parent()
    receipt = folder.load(RECEIPT, Receipt)
    if receipt is None or listing_of(folder) != pointer.listing:
        raise BadInput.at(
            folder.url(),
            "这一版在检查之后被改动过。请重新生成。",
            "This revision was changed after its check. Rebuild it.",
        )
    for result in results_of(home, proofs.job, proofs.items):
        if result.result == "failed" and RULES[proofs.job.line][result.subject] not in receipt.waivers:
            raise BadInput.at(proofs.job.name, f"{result.zh}请校对后重新生成。", f"{result.en} Proofread, and rebuild.")
    word = SignOff(revision=revision, content=pointer.content, who=who, when=datetime.now(UTC), note=note)
    home.create(_key(revision), word.to_json())
    move_pointer(home, pointer)


def _key(revision: int) -> str:
    return f"sign-offs/{revision:04}.json"
