"""A volume as the archive describes it."""

from chengpin.delivery.archive.dossier import Dossier, Facts, Sheet, masters_of
from chengpin.lines.guji.plan import BookPlan, VolumePlan


def dossier_of(book: BookPlan, volume: VolumePlan) -> Dossier:
    """A leaf goes by its number in the tree, and its two halves by a and b."""
    sheets = [
        Sheet(ref=ref, label=f"{leaf.page_id}{half * (len(leaf.refs) > 1)}")
        for leaf in volume.leaves
        for ref, half in zip(leaf.refs, "ab", strict=False)
    ]
    return Dossier(
        key=f"{book.name}-{volume.name}",
        kind="volume",
        work=book.name,
        facts=Facts(title=book.title, part=volume.name, languages=["chi"]),
        sheets=sheets,
        masters=masters_of(volume.scanned or [sheet.ref for sheet in sheets]),
    )
