"""What is known of a page before it is cut: which places hold furniture, and what its paper's columns are called."""

from functools import cached_property

from pydantic import BaseModel

from chengpin.core.text import fold
from chengpin.documents.articles.pieces import Piece
from chengpin.documents.articles.roles import Role
from chengpin.records import Box


class Design(BaseModel, frozen=True):
    furniture: list[Box] = []
    columns: list[str] = []

    @cached_property
    def _names(self) -> set[str]:
        return set(map(fold, self.columns))

    def role_of(self, piece: Piece) -> Role | None:
        box = piece.picture.box if piece.picture else Box.around(line.box for line in piece.lines)
        if sum(map(box.overlap, self.furniture)) > 0.6 * box.area:
            return "furniture"
        is_name = piece.kind == "headline" and fold(piece.text.strip("【】〔〕")) in self._names
        return "column" if is_name else None
