"""Going through the pages once, putting each row, figure and note into its division."""

from chengpin.documents.book.headings import Heading, tidy
from chengpin.documents.book.model import Division, Figure, NoteMark, PageStart, Paragraph, Span
from chengpin.documents.book.notes import Notes
from chengpin.documents.book.numbering import named_kind
from chengpin.documents.book.paragraphs import Composer, code_rows, margins
from chengpin.documents.book.quotations import set_off
from chengpin.documents.book.rows import BodyType, BookPage, Plate, Row
from chengpin.documents.book.tables import cells_of, go_on
from chengpin.records import Box


class Assembly:
    def __init__(
        self, leaves: list[BookPage], body: BodyType, headings: list[Heading], special: list[Division], notes: Notes
    ) -> None:
        params = body.params
        self.flat: list[tuple[int, Division]] = []
        """Every division in order, with its level."""
        self.settled = {id(division) for division in special}
        """The divisions whose kind is not to be guessed."""
        self._headings, self._notes, self._pages = headings, notes, len(leaves)
        self._params = body.params
        self._opened = 0
        self._last_plate_page = -2
        self._takes_text = False
        self._composer = Composer(body, notes.calls, code_rows([row for leaf in leaves for row in leaf.rows], params))
        self._heading_of = {row: index for index, heading in enumerate(headings) for row in heading.rows}
        for leaf in leaves:
            if leaf.after_gap:
                self._composer.close()
            self._composer.add(PageStart(page=leaf.index))
            for division in (division for division in special if division.page == leaf.index):
                self._begin(0, division, takes_text=False)
            self._add_leaf(leaf, body)
        if not self.flat:
            self._ensure_division(leaves[0].index if leaves else 0)
        self._composer.close()
        for _, division in self.flat:
            division.content = set_off(division.content, self._composer.settings, body)

    def _add_leaf(self, leaf: BookPage, body: BodyType) -> None:
        room = margins(leaf, body)
        self._open_wordless(leaf.index)
        for item in leaf.items:
            if isinstance(item, Row) and item in self._heading_of:
                while self._opened <= self._heading_of[item]:
                    self._open_next()
                self._open_wordless(leaf.index)
                continue
            self._ensure_division(leaf.index)
            if isinstance(item, Plate):
                self._add_plate(item, leaf)
            else:
                self._composer.add_row(item, room[item])
        for note in self._notes.uncalled.get(leaf.index, []):
            self._ensure_division(leaf.index)
            for index, paragraph in enumerate(note.content):
                mark: list[Span] = [f"{note.mark} "] if note.mark and not index else []
                self._composer.add(Paragraph(kind="note", spans=[*mark, *paragraph.spans]))

    def quoted_rows(self) -> dict[Row, str]:
        """The rows of quotations, verse, epigraphs and credits, each with its kind."""
        paragraphs = (e for _, division in self.flat for e in division.content if isinstance(e, Paragraph))
        quoted = (p for p in paragraphs if p.kind in ("quotation", "verse", "epigraph", "credit"))
        return {row: p.kind for p in quoted for row, _ in self._composer.rows.get(id(p), [])}

    def _add_plate(self, plate: Plate, leaf: BookPage) -> None:
        figure, before = plate.figure, self._composer.last
        figure.grid = cells_of(plate, self._notes.calls)
        figure.latex = next((own.latex for own in reversed(leaf.formulas) if _is_of(own.box, figure)), "")
        may_go_on = plate is leaf.items[0] and not leaf.after_gap and self._last_plate_page == leaf.index - 1
        if not (may_go_on and isinstance(before, Figure) and go_on(before, figure)):
            self._composer.add(figure)
        self._last_plate_page = leaf.index

    def _open_wordless(self, page: int) -> None:
        """Headings that an outline puts on this page, and whose words were not found there."""
        while (
            self._opened < len(self._headings) and not (due := self._headings[self._opened]).rows and due.page <= page
        ):
            self._open_next()

    def _open_next(self) -> None:
        params = self._params
        heading = self._headings[self._opened]
        self._opened += 1
        title, marks = heading.title, list[Span]()
        for row in heading.rows:
            row.fate = "text"
            for start, end, note in self._notes.calls.get(row, []):
                title = "".join(title.rsplit(row.text[start:end], 1)) or title
                marks.append(NoteMark(note=note))
        if heading.level is None:
            self._ensure_division(heading.page)
            self._composer.add(Paragraph(kind="subheading", spans=[tidy(title, params), *marks]))
            self._composer.close()
            return
        division = Division(kind=heading.kind or "chapter", title=tidy(title, params), page=heading.page)
        self._begin(heading.level, division)
        if heading.kind:
            self.settled.add(id(division))
        if marks:
            self._composer.add(Paragraph(kind="line", spans=marks))

    def _begin(self, level: int, division: Division, *, takes_text: bool = True) -> None:
        self._composer.close()
        before = self._composer.content
        if not self.flat:
            division.content[:0] = before
        elif before and before[-1] == PageStart(page=division.page):  # the page opens with this heading
            division.content.insert(0, before.pop())
        self.flat.append((level, division))
        if level == 0:
            self._composer.hanging = (
                division.kind if division.kind == "index" else named_kind(division.title, self._params)
            ) == "index"
        self._composer.content, self._takes_text = division.content, takes_text

    def _ensure_division(self, page: int) -> None:
        """Text with no heading above it still needs one."""
        params = self._params
        if self._takes_text:
            return
        before_body = any(heading.level is not None and heading.page >= page for heading in self._headings)
        front = (
            before_body
            and self._pages > params.divisions.pamphlet_pages
            and page < max(params.divisions.front_pages, self._pages // params.divisions.front_part)
        )
        division = Division(
            kind="front" if front else "chapter", title="文前" if front else "正文", page=page, printed=False
        )
        self._begin(0, division)
        self.settled.add(id(division))


def _is_of(box: Box, figure: Figure) -> bool:
    return figure.kind == "formula" and figure.box.holds(box) and box.overlap(figure.box) > figure.box.area / 2
