"""The newspaper's assemble stage: the lines in the order of their articles."""

from dataclasses import dataclass, replace

from chengpin.core.parameters import Parameters
from chengpin.documents.articles import in_article_order
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters
from chengpin.imaging.newsprint import RULES, NewsprintRules, find_rules
from chengpin.imaging.tints import TINTS, TintFinding, find_tints
from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.profiles.book.stages import ArrangeBlocks, Arranging
from chengpin.ocr.profiles.newspaper.overlaps import OVERLAPS, Overlaps, clear_of_type
from chengpin.ocr.stages.contracts import BaseStage, PageImage, PageText, Transcript


class ArrangingGivenText(Parameters):
    """Typeset and imported text is first arranged as a book's, and its rules are found only now."""

    blocks: Arranging = Arranging()
    rules: NewsprintRules = RULES
    overlaps: Overlaps = OVERLAPS
    presumed_type: float = 40
    """Pixels, for a page without lines."""


class ArrangingArticles(Parameters):
    articles: ArticleParameters = ARTICLES
    tints: TintFinding = TINTS
    given: ArrangingGivenText = ArrangingGivenText()


@dataclass(frozen=True)
class ArrangeArticles(BaseStage):
    name = "newspaper.arrange"
    version = 1
    parameters: ArrangingArticles = ArrangingArticles()

    def assemble(self, page: PageImage, transcript: Transcript) -> PageText:
        p, direction = self.parameters, transcript.direction
        if transcript.source != "recognition":
            return self.rearranged(page, ArrangeBlocks(p.given.blocks).assemble(page, transcript))
        # Text is grouped by its articles, whatever areas it was found in.
        figures, rules = [figure for figure in transcript.figures if figure.kind != "text"], list(transcript.rules)
        tints = find_tints(page.image, transcript.lines, [figure.box for figure in figures], transcript.size, p.tints)
        blocks = in_article_order(list(transcript.lines), figures, rules, direction, p.articles, tints)
        return PageText(blocks, list(transcript.unread), direction, transcript.script, rules, tints=tints)

    def rearranged(self, page: PageImage, text: PageText) -> PageText:
        """Text that was arranged as a book's, in the order of its articles."""
        p = self.parameters
        lines = [line for block in text.blocks for line in block.lines]
        size = body_size(lines) or p.given.presumed_type
        rules = clear_of_type(find_rules(page.ink, size, p.given.rules), lines, p.given.overlaps)
        pictures = [block for block in text.blocks if block.kind == "picture"]
        tints = find_tints(page.image, lines, [picture.box for picture in pictures], size, p.tints)
        blocks = in_article_order(lines, pictures, rules, text.direction, p.articles, tints)
        return replace(text, blocks=blocks, rules=rules, tints=tints)
