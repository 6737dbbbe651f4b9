"""The thresholds and word lists by which a book's structure is found.

An em is the size of the body's type, and the measure is the length of its full line.
"""

import re

from chengpin.core.parameters import Parameters
from chengpin.documents.book.model import DivisionKind

NUMERAL = r"[\d〇零一二三四五六七八九十百千IVXLivxl]+"
CIRCLED = "[①-⑳㉑-㉟]"
_HAN_NUMERAL = "[一二三四五六七八九十百]+"


class Titles(Parameters):
    """What a heading's own words say. Patterns are tried in order, on simplified characters."""

    numbers: tuple[tuple[str, str], ...] = (
        ("编", rf"第?{NUMERAL}[编册]|卷{NUMERAL}(?= |:|$)|第{NUMERAL}卷|[上中下][编卷册]"),
        ("篇", rf"第{NUMERAL}(篇|部分|部|辑|单元)|[上中下]篇|(?i:part) ?{NUMERAL}\b"),
        ("章", rf"第{NUMERAL}[章回讲课]|(?i:chapter) ?{NUMERAL}\b"),
        ("节", rf"第{NUMERAL}节"),
        ("1.1.1.1", r"\d+(\.\d+){3,}"),
        ("1.1.1", r"§?\d\d?\.\d\d?\.\d\d?"),
        ("1.1", r"§?[\dA-F]\d?\.\d\d?(?![\d%])"),
        ("一、", rf"{_HAN_NUMERAL}[、.]"),
        ("(甲)", r"\([甲乙丙丁戊己庚辛]\)"),
        ("(一)", rf"\({_HAN_NUMERAL}\)"),
        ("1.", r"\d\d?[.、](?!\d\d?\b)"),
        ("(1)", r"\(\d\d?\)"),
    )
    """Each style of number, by its name in `numbering.RANKS`, with its pattern."""
    kinds: tuple[tuple[DivisionKind, str], ...] = (
        ("contents", r"(全书|总|简明|详细)?目[录次]|(tableof)?contents"),
        (
            "front",
            r".{0,6}前言|出版说明|编[写者辑]说明|内容(简介|提要)|凡例|编委会(名单)?|献[词辞]|作者简介|foreword|dedication",
        ),
        ("preface", r"(.{0,5}版)?([自代原总译]|译者|作者|推荐|丛书)?序(言|[一二三四五])?|preface"),
        ("appendix", r"附录.*|appendix.*"),
        ("attachment", r"附件.{0,20}"),
        ("colophon", r".{0,5}后记|跋|[译编]后[记语]|afterword|colophon"),
        ("glossary", r".{0,6}(术语|词汇|名词|人名|地名|译名)(对照)?表|术语|词汇|glossary"),
        ("index", r".{0,8}索引|index"),
        ("bibliography", r"(主要)?(参考|征引|引用)(文献|书目|资料)|bibliography|references"),
        ("acknowledgements", r"[致鸣]谢|谢辞|acknowledge?ments?"),
    )
    """The whole titles that name each kind of division."""


class Body(Parameters):
    """Measuring the usual type."""

    prose_han: int = 12
    """The body's type is measured on rows with so many Han characters."""
    prose_characters: int = 25
    """Failing those, on rows with so many characters of any kind."""
    size_spread: float = 0.1
    """A row whose size is within this share of the median is body text."""
    widest_gap: float = 3
    """A wider gap between rows, in ems, is no line spacing."""
    latin_characters: int = 12
    """The weight of Latin type is measured on longer rows than this."""
    assumed_gap: float = 0.6
    """Between rows, in ems, where none could be measured."""
    latin_rows: int = 20
    """With no more Latin rows than this, Latin type is taken to weigh as Han does."""


class Rows(Parameters):
    """Margin numbers, superscripts and monospaced type."""

    edge_han: int = 15
    """The text's edges are measured on punctuated lines with more Han characters."""
    edge_lines: int = 3
    """A page needs so many of those to have edges."""
    flush_within: float = 0.8
    """A line that ends within so many ems of the longest is flush."""
    flush_share: float = 0.4
    """The share of lines that are flush on a justified page."""
    edge_slack: float = 0.2
    """Ems beyond the text's edge at which the margin begins."""
    one_column: float = 0.7
    """A page has one column if its usual line spans more than this share of the text."""
    body_top: float = 0.13
    """Margin numbers are sought below this share of the page's height."""
    body_bottom: float = 0.87
    """Margin numbers are sought above this share of the page's height."""
    margin_number_size: float = 0.62
    """A margin number is smaller than this share of its line's type."""
    monospace_han: float = 0.25
    """A line with a greater share of Han characters is not monospaced."""
    superscript_rise: float = 0.22
    """A mark is raised if its foot is so many ems above the letters'."""
    monospace_pairs: int = 5
    """Pairs of narrow characters needed to measure a pitch."""
    monospace_letters: int = 4
    """So many of those pairs must begin with a letter."""
    monospace_letter_share: float = 0.4
    """And so must this share of them."""
    slim_characters: str = "iljtfr.,:;'()[]/"
    """Those that proportional type sets narrow."""
    monospace_spread: float = 0.17
    """The steps of monospaced type deviate by less than this share of their mean."""
    monospace_slim_step: float = 0.92
    """Its slim characters take more than this share of the mean step."""


class Covers(Parameters):
    """Covers, title pages and the copyright page."""

    imprint_words: tuple[str, ...] = (
        "在版编目",
        "CIP",
        "ISBN",
        "定价",
        "印张",
        "开本",
        "字数",
        "印次|次印刷",
        "责任编辑",
        "版权所有|Copyright|©",
        "出版.?发行",
        "初版|第1版",
    )
    """Patterns of what a copyright page says, in simplified characters."""
    cataloguing_words: str = "在版编目"
    """A page with this pattern is no preface, however much prose it has."""
    back_cover_marks: str = "ISBN|定价"
    """A last page in colour with this pattern may be the back cover, however many rows it has."""
    prose_han: int = 14
    """A punctuated row with more Han characters is prose."""
    coloured_prose_rows: int = 6
    """A cover in colour may have so many rows of prose; any other may have one."""
    display_size: float = 1.4
    """Type larger than so many ems marks a cover or title page."""
    display_rows: int = 30
    """The most rows of such a page."""
    picture_rows: int = 12
    """A coloured page with a picture and fewer rows is one too."""
    title_size: float = 0.85
    """The title is the cover's rows above this share of its largest type."""
    front_pages: int = 10
    """Special pages are sought among so many at the front."""
    back_pages: int = 4
    """And among so many at the back."""
    preface_rows: int = 5
    """A page with more rows of prose, and no CIP block, is no copyright page."""
    back_cover_rows: int = 3
    """A coloured last page with fewer rows, or with a price or ISBN, is the back cover."""
    back_cover_words: int = 4
    """Unless it has so many imprint words."""
    copyright_words: int = 3
    """So many imprint words make a copyright page."""
    copyright_sentences: int = 3
    """So does an ISBN on an opening page with fewer sentences than this."""
    opening_pages: int = 6
    """Title pages lie among so many at the front."""


class Furniture(Parameters):
    """Running heads, page numbers and ornaments. A band is the rows nearest to an edge of the page."""

    near: int = 6
    """Pages this far apart vouch for each other."""
    band_slack: float = 0.2
    """A row whose middle is within so many ems of the outermost row is in its band."""
    band_depth: float = 2.5
    """The deepest band, in ems."""
    band_reach: float = 0.2
    """A band lies within this share of the page from its edge."""
    rule_length: float = 0.6
    """A head rule is longer than this share of the measure."""
    rule_overlap: float = 0.2
    """Ems by which a head rule may reach into its band."""
    rule_gap: float = 1.2
    """A head rule lies within so many ems below its band."""
    ruled_reach: float = 0.14
    """A ruled head lies within this share of the page's height."""
    side_head_size: float = 0.8
    """A head beside vertical text is smaller than so many ems."""
    clear_space: float = 0.25
    """Ems beyond the line spacing that set a band off from the text."""
    numbered_length: int = 45
    """A page number is sought at the ends of lines up to this long."""
    number_size: float = 1.6
    """A page number is smaller than so many ems."""
    head_size: float = 1.25
    """The largest running head, in ems."""
    head_drift: float = 1.5
    """Heads of different pages are level within so many times their own size."""
    small_head_size: float = 0.9
    """Type under so many ems, above the page's only rule, is a head by itself."""
    head_letters: int = 40
    """The most letters of a head that is known by repeating."""
    head_likeness: float = 85
    """Two heads are the same if more than so many per cent alike."""
    pattern_share: float = 0.25
    """Heads on this share of the pages vouch for others in the same place."""
    pattern_drift: float = 0.6
    """The same place, in ems."""
    pattern_length: float = 1.5
    """Such another head may be so many times as long as the longest sure one."""
    pattern_extra_letters: int = 3
    """And so many letters more."""
    pattern_ruled_size: float = 1.6
    """Above a rule it is under so many times the usual size."""
    pattern_size: float = 1.25
    """Without a rule it is under so many times the usual size."""
    head_margin: float = 0.15
    """An ornament lies above this share of the page's height."""
    foot_margin: float = 0.85
    """Or below this share."""
    ornament_height: float = 5
    """An ornament is lower than so many ems."""
    ornament_drift: float = 1.5
    """Ornaments of different pages are level within so many ems."""
    ornament_pages: int = 3
    """An ornament comes back on at least so many pages."""
    ornament_share: float = 0.2
    """And on this share of them."""


class PrintedContents(Parameters):
    """The printed contents."""

    longest: int = 40
    """Pages. Whatever goes on for longer is an index or a table, and stays in the text."""
    leader_reach: int = 12
    """Leader dots are sought in so many characters at a row's end."""
    rising_share: float = 0.75
    """The share of page numbers that do not go back."""
    titled_share: float = 0.35
    """The share of rows with a number or leaders, under a title or after the first page."""
    untitled_share: float = 0.6
    """The same share for a first page with no title."""
    untitled_rows: int = 6
    """The fewest such rows on that page."""
    prose_share: float = 0.2
    """The greatest share of rows that may be prose."""
    front_pages: int = 60
    """The contents are sought among so many pages at the front."""
    back_pages: int = 12
    """And among so many at the back."""
    title_rows: int = 6
    """Their title is among so many rows at the top."""
    untitled_pages: int = 12
    """Contents with no title begin within so many pages."""
    untitled_part: int = 8
    """Or within the first of so many equal parts of the book."""
    run_over_width: float = 0.62
    """An entry with no number, wider than this share of the widest, runs over."""
    run_over_outdent: float = 0.5
    """Its second row starts less than so many ems to the left of its first."""
    centred_indent: float = 2.5
    """A centred entry is indented by more ems than this."""
    centred_within: float = 2.5
    """And its two margins differ by fewer than this."""
    boldness_power: float = 0.5
    """How far boldness counts beside size in an entry's strength."""
    indent: float = 0.7
    """An entry is indented by more ems than this."""
    indented_share: float = 0.2
    """With a greater share of entries indented, type is ignored."""


class Footnotes(Parameters):
    """Footnotes."""

    size: float = 0.94
    """Notes are smaller than so many ems."""
    measurable_length: int = 4
    """The size of a shorter row is not trusted."""
    rule_length: float = 0.6
    """A note rule is shorter than this share of the measure."""
    rule_indent: float = 2.5
    """It starts within so many ems of the margin."""
    table_rule: float = 0.9
    """Another rule below it, longer than this share of it, makes it a table's."""
    ruled_size: float = 0.97
    """Under a rule, type smaller than so many ems is a note without any mark."""


class Formulas(Parameters):
    """Inside a sentence."""

    rise: float = 0.24
    """Ems above the baseline: the foot of a raised character."""
    sign_rise: float = 0.5
    """The same, of the middle of a raised sign."""
    drop: float = 0.07
    """Ems below it: the foot of a lowered one."""
    small: float = 0.62
    small_letter: float = 0.5
    """In ems: the tallest of either."""
    page_signs: int = 3
    """So many lines with signs make a page of mathematics."""
    confidence: float = 0.7
    """On such a page, Latin that is read less surely is a formula."""


class Quotations(Parameters):
    """Lengths are in ems."""

    indent: float = 1.4
    deepest: float = 6
    """The least and the most by which a quotation's lines are set in."""
    smaller: float = 0.92
    """Or its type is smaller than this."""
    least_han: int = 6
    verse_shortfall: float = 3
    verse_indent: float = 3.5
    """Short lines that are set in so far are verse, whatever they end in."""
    epigraph_paragraphs: int = 3
    epigraph_rows: int = 8
    """The most of either above a credit at the start of a division."""


class Headings(Parameters):
    """Headings by their looks. Prominence runs from 0 for body text to about 1."""

    sentence: re.Pattern[str] = re.compile(
        rf"[。，；,;：:、.]$|。.|^(?!第 ?{NUMERAL} ?[章节節篇编編部卷回讲課课]).*：.{{8}}|^(图|圖|表|Fig|Table)\W*\d"
    )
    """What shows a row to be a sentence or a caption."""
    formula_signs: str = "=<>{}→∈⊗∘"
    """A row with one of these is no heading. The last four were chosen on one algebra textbook."""
    statement_labels: tuple[str, ...] = ("定理", "定义", "命题", "引理", "推论", "例", "注记", "约定", "证明", "练习")
    """Bold words that open a theorem or the like, not a section. They are that same textbook's."""
    column_jump: float = 2
    """A row that starts more ems than this above the last is in another column."""
    boldness_power: float = 0.3
    """How far boldness counts beside size in a heading's strength."""
    prominent_size: float = 1.05
    """Prominence counts size beyond so many ems."""
    size_weight: float = 2
    """Prominence for each em of that."""
    most_for_size: float = 0.5
    """The most prominence that size gives."""
    prominent_boldness: float = 1.1
    """Prominence counts boldness beyond this, the body's being 1."""
    most_for_boldness: float = 0.3
    """The most that boldness gives."""
    space_weight: float = 0.3
    """Prominence for each em of space above."""
    most_for_space: float = 0.3
    """The most that space gives."""
    sentence_penalty: float = 0.3
    """Prominence lost by reading like a sentence, caption or formula."""
    monospace_penalty: float = 0.3
    """Prominence lost by being monospaced."""
    single_characters: str = "序跋"
    """Headings of one character."""
    most_letters: int = 36
    """The most letters of a Chinese heading."""
    most_latin_letters: int = 70
    """The most letters of any other."""
    confidence: float = 0.85
    """A row read less surely is no heading."""
    short_width: float = 0.85
    """A row is short below this share of the measure."""
    numbered_size: float = 1.2
    """A numbered row larger than so many ems need not be short."""
    large_size: float = 1.17
    """Chinese type is large beyond so many ems."""
    large_latin_size: float = 1.35
    """Any other is large beyond so many."""
    large_space: float = 0.1
    """Ems of extra space that a large heading needs above it."""
    display_size: float = 1.4
    """Beyond so many ems, no heading need be short."""
    lone_size: float = 1.1
    """Type only so many ems in size is a heading if it is very short and stands alone."""
    lone_above: float = 0.8
    """Alone: more than so many ems of extra space above."""
    lone_below: float = 0.5
    """And more than so many below."""
    lone_width: float = 0.4
    """Very short: under this share of the measure."""
    least_size: float = 0.9
    """The smallest heading, in ems."""
    bold: float = 1.3
    """A row is bold beyond this, the body's boldness being 1."""
    bold_above: float = 0.25
    """Ems of extra space that a bold heading needs above it."""
    bold_below: float = -0.2
    """And below it."""
    plain_above: float = 0.5
    """Ems of extra space above a heading known only by its number or name."""
    plain_below: float = 0.2
    """And below it, unless its number is of a high rank."""
    most_rows: int = 3
    """The most rows of one heading."""
    words_width: float = 0.9
    """The words under a bare 第八章 are narrower than this share of the measure."""
    words_space: float = 6
    """And lie within so many ems of it."""
    second_row_smallest: float = 0.92
    """A heading's second row is more than so many times the size of its first."""
    second_row_largest: float = 1.08
    """And less than so many times."""
    second_row_size: float = 1.15
    """And larger than so many ems."""
    second_row_gap: float = 1.1
    """And nearer to it than so many times its size."""
    first_row_width: float = 0.45
    """A heading runs over only from a row wider than this share of the measure."""
    spread_length: int = 9
    """A title up to this long, with a space after each character, is closed up."""


class Levels(Parameters):
    """How headings nest. Strength is size and boldness together."""

    same_indent: float = 0.55
    """Indents within so many ems are the same."""
    same_strength: float = 0.88
    """A heading under this share of another's strength lies below it."""
    numbered_strength: float = 0.95
    """A numbered heading lies below an unnumbered one under this share."""


class Outline(Parameters):
    """Bookmarks, and matching listed titles to rows. Likeness runs from 0 to 1."""

    search_likeness: float = 80
    """An entry is tried against rows so many per cent alike, anywhere in the book."""
    search_rows: int = 12
    """Against so many of those at most."""
    candidates: int = 6
    """The matches kept for each entry."""
    body_wording: float = 0.6
    """Beyond this likeness, the body's wording replaces that of the contents."""
    clear_reading: float = 0.98
    """A heading that is read so surely keeps its printed words against a bookmark's."""
    another_row: float = 0.02
    """The gain in likeness for which a match takes in another row."""
    plain_likeness: float = 0.75
    """The likeness needed of a plain row on the entry's own page."""
    prominent: float = 0.4
    """A row is plain below this prominence."""
    prominent_likeness: float = 0.5
    """The likeness needed of a prominent row there."""
    elsewhere_likeness: float = 0.8
    """The likeness needed on any other page."""
    nearby_prominence: float = 0.1
    """The prominence needed on the page before or after."""
    elsewhere_prominence: float = 0.25
    """The prominence needed further off."""
    likeness_weight: float = 2
    """What likeness counts in a match's score, where prominence counts 1."""
    page_bonus: float = 1.0
    """Added on the entry's own page."""
    nearby_bonus: float = 0.4
    """Added on the page before or after."""
    unnumbered_weight: float = 0.9
    """What likeness is worth when the numbers are left out."""
    look_back: int = 400
    """Matches among which each seeks its forerunner."""
    bookmarks_a_page: float = 0.9
    """Bookmarks merely number the pages if there are so many to a page."""
    spare_bookmarks: int = 4
    """And so many over."""
    distinct_bookmarks: float = 0.5
    """Useful bookmarks have more than this share of distinct names."""
    skipped_bookmarks: tuple[str, ...] = ("封面", "封底", "书名", "书名页", "扉页", "版权", "版权页")
    """Bookmarks that open no division."""
    entries_a_bookmark: float = 4
    """Printed contents with so many entries for each bookmark are preferred."""


class Paragraphs(Parameters):
    """Where paragraphs, items and listings begin and end."""

    item: re.Pattern[str] = re.compile(
        r"[•●○◆◇■□▪⋄★▷▶·–-]\s*\S|[(（]?(\d{1,2}|[a-z]|[ivx]{1,4})[)）.、](?!\d)|[①-⑳]"
        r"|[(（][一二三四五六七八九十]+[)）]|[\[［]\w+[\]］] |【"
    )
    """How an item of a list begins."""
    closed: re.Pattern[str] = re.compile(r"[。！？…：:.!?；;□][”’」』）)]*[\d①-⑳]*$")
    """How a row ends that may end its paragraph."""
    code_like: re.Pattern[str] = re.compile(r"[{};]\s*$|^\s*([$#>]|//|</?\w)|\w\(.*\)|\w[._]\w| = ")
    """What shows a row beside code to be code too."""
    column_overlap: float = 0.5
    """Rows share a column if they overlap by more than this share of the narrower."""
    full_shortest: float = 0.85
    """A full row is longer than this share of the measure, or of its column's width."""
    full_longest: float = 1.12
    """And shorter than this share of the measure."""
    column_longest: float = 1.15
    """Or up to this share of its column's width."""
    full_rows: int = 3
    """The full rows needed to trust a column's edges."""
    opening_marks: str = "“‘（《〈「『【"
    """Marks whose ink starts half an em in."""
    short_code: int = 12
    """A Latin row beside code is code if it is shorter than this."""
    code_reach: float = 4.5
    """Beside: within so many times their size."""
    line_indent: float = 4
    """A row indented by more ems than this stands alone."""
    prose_shortfall: float = 1.5
    """Unless it ends within so many ems of the margin."""
    prose_han: int = 14
    """And has more Han characters than this."""
    code_space: float = 4
    """So many ems of extra space end a listing."""
    code_opening_space: float = 0.3
    """More ems of extra space than this open a listing."""
    indent: float = 0.7
    """An indent, or a change of indent, counts from so many ems."""
    closed_shortfall: float = 1.2
    """Ems by which a closed row may fall short, and its paragraph go on."""
    open_shortfall: float = 3
    """The same for any other row."""
    letter_width: float = 0.5
    """Ems allowed for each letter of a Latin word that did not fit."""
    measurable_han: int = 3
    """Sizes are compared between rows with more Han characters."""
    smaller: float = 0.85
    """A row of this share of the last one's size, or less, starts anew."""
    larger: float = 1.18
    """So does one of this share, or more."""
    closed_space: float = 0.45
    """More ems of extra space than this end a paragraph after a closed row."""
    open_space: float = 1.5
    """The same after any other row."""
    same_indent: float = 0.5
    """Items are level within so many ems."""
    first_line_indent: float = 1.2
    """A paragraph's first row is indented by so many ems or more."""
    hanging_indent: float = 3
    """A hanging indent is less than so many ems."""


class Plates(Parameters):
    """Pictures, tables, formulas and captions."""

    caption: re.Pattern[str] = re.compile(r"[附插续續]?([图圖表]|Fig(ure|\.)?|Table) ?[\d一二三四五六七八九十A-Z]")
    """How a caption begins."""
    math_sign: re.Pattern[str] = re.compile("[=<>+±×÷∘∑∏∫√∞≈≠≤≥→←↦⇒⇔∈∉⊂⊃⊗⊕∪∩∀∃∂∇≃≅∼α-ωΓΔΘΛΠΣΦΨΩ^]")
    """A character that marks a formula."""
    tint_type_size: float = 1.25
    """A picture is a heading on a tint if its type is larger than so many ems."""
    tint_height: float = 4
    """And it is lower than so many times that type."""
    tint_shape: float = 2
    """And so many times as wide as high."""
    tint_rows: int = 3
    """And has at most so many rows."""
    tint_confidence: float = 0.8
    """And each is read more surely than this."""
    margin: float = 0.3
    """Ems left around a table or a figure."""
    table_overlap: float = 0.7
    """A row is in a table if more than this share of it lies between the rules."""
    cell_width: float = 0.5
    """A row under this share of a table's width is a cell."""
    table_prose: float = 0.7
    """A row whose Han characters fill more than this share of it is prose."""
    table_cells: float = 0.6
    """The share of a table's rows that are cells, or divided."""
    unruled_columns: int = 3
    """The fewest columns of a table without rules."""
    unruled_rows: int = 3
    """Its fewest rows."""
    prose_smallest: float = 0.9
    """Prose above a figure is larger than so many ems."""
    prose_largest: float = 1.12
    """And smaller than so many."""
    prose_indent: float = 2.6
    """Prose is indented by fewer ems than this, and a formula by more."""
    long_row: float = 0.8
    """A row wider than this share of the measure is prose rather than a caption."""
    page_centre: float = 0.08
    """A caption is in the page's middle within this share of its width."""
    caption_overlap: float = 0.3
    """Ems by which a figure may reach into its caption."""
    listing_size: float = 0.9
    """The usual size of code, in ems."""
    listing_spread: float = 0.15
    """Give or take so many."""
    label_reach: float = 1.5
    """A diagram's letters lie within so many ems of it."""
    label_overlap: float = 0.8
    """By more than this share of their area."""
    label_length: int = 4
    """The longest word among them."""
    formula_picture_text: int = 40
    """A picture with fewer characters may be part of a formula."""
    formula_indent: float = 0.8
    """Without Han characters, a formula is indented by more ems than this."""
    formula_han: int = 4
    """A formula may have so many Han characters."""
    formula_han_share: float = 0.25
    """Or this share of them."""
    code_rows: int = 2
    """A page with more monospaced rows has no formulas."""
    scattered_rows: int = 3
    """So many short rows, at different indents, are a formula without any sign."""
    scattered_length: int = 14
    """Short: under so many characters."""
    formula_margin: float = 1.5
    """The most ems left around a formula."""
    caption_above: float = 2
    """A caption lies within so many ems above its table."""
    caption_below: float = 3
    """Or within so many below its table or picture."""
    caption_rows: int = 3
    """The most rows of a caption."""
    caption_size: float = 0.95
    """A caption is smaller than so many ems, unless it begins as one."""
    caption_gap: float = 0.9
    """Its rows are nearer than so many times their size."""
    caption_centre: float = 3
    """A centred caption's two margins differ by fewer ems than this."""
    formula_clearance: int = 3
    """Pixels kept clear between a formula's cut and the text."""


class Divisions(Parameters):
    """Dictionaries and front matter."""

    headword: re.Pattern[str] = re.compile(r"【([^】]{1,30})】\s*")
    """How a dictionary's entry begins. The group is its headword."""
    least_entries: int = 8
    """The fewest distinct headwords of a dictionary."""
    distinct_share: float = 0.8
    """The share of its headwords that are distinct."""
    entry_share: float = 0.25
    """The share of its paragraphs that open an entry."""
    pamphlet_pages: int = 3
    """A book of no more pages has no front matter without a heading."""
    front_pages: int = 6
    """Such front matter begins within so many pages."""
    front_part: int = 8
    """Or within the first of so many equal parts of the book."""


class StructureParameters(Parameters):
    """All of it is in the recipe of a stored structure, so a change here needs no new `STRUCTURE_VERSION`."""

    titles: Titles = Titles()
    body: Body = Body()
    rows: Rows = Rows()
    covers: Covers = Covers()
    furniture: Furniture = Furniture()
    contents: PrintedContents = PrintedContents()
    notes: Footnotes = Footnotes()
    formulas: Formulas = Formulas()
    quotations: Quotations = Quotations()
    headings: Headings = Headings()
    levels: Levels = Levels()
    outline: Outline = Outline()
    paragraphs: Paragraphs = Paragraphs()
    plates: Plates = Plates()
    divisions: Divisions = Divisions()


DEFAULTS = StructureParameters()
