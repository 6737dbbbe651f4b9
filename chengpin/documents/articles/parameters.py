"""The thresholds by which a page is cut into articles.

Lengths and sizes are multiples of the body type's size, unless another unit is named. A page is taken as `Box.along`
turns it, so "above" and "width" are those of a horizontal page.
"""

from chengpin.core.parameters import Parameters


class FurnitureParameters(Parameters):
    """The running head, the masthead and the margins."""

    running_head_words: str = (
        r"第.{1,3}版$|星期[一二三四五六日天]|民国.{1,4}年.{1,3}月|责任编辑|版式设计|^\d{4}[年.]\d\d?[月.]\d\d?日?$"
    )
    """A pattern found in a line of the running head, in simplified characters."""
    masthead_words: str = (
        r"(中华)?民国.{1,4}年.{1,3}月.{1,3}日$|本报创.{0,3}民国|星期.$|今日.{1,2}[张版]|.?第.{1,8}[号期]\W?$"
    )
    """A pattern that starts a line under a masthead. It was fitted to one paper of the 1930s."""
    head_depth_share: float = 0.03
    """The running head starts within this share of the printed height from the top,"""
    head_depth: float = 3
    """or within this length, if that is more."""
    head_tallest: float = 5
    """No taller line is part of it."""
    head_level_share: float = 0.4
    """A line joins it if level with this share of a line that has its words."""
    prose_chars: int = 5
    """A column marks the printed area if it has more characters than this,"""
    prose_confidence: float = 0.7
    """more confidence than this,"""
    prose_size: float = 1.1
    """and smaller type than this."""
    margin_height_share: float = 0.7
    """Columns outside that area are furniture if they run down more than this share of it,"""
    margin_width: float = 4
    """and are together narrower than this."""


class RunParameters(Parameters):
    """Which lines follow one another in a column. The network was trained on the pieces that these give."""

    part_gap: float = 0.55
    """Nearer parts of a row are one,"""
    row_level_share: float = 0.6
    """if level over more than this share."""
    line_gap: float = 1.2
    """The widest gap between two lines of a run."""
    width_share: float = 0.6
    """The least share of their width that they have in common."""
    size_ratio: float = 1.22
    """Their sizes differ by less than this ratio,"""
    short_size_ratio: float = 1.45
    """or by less than this,"""
    measurable_chars: int = 4
    """where one has fewer characters than this."""
    recent_lines: int = 3
    """A line is compared with this many before it."""
    uneven_pitch: float = 1.35
    """One that follows at more than this many times their pitch starts another run,"""
    widening: float = 3
    """and so does one that is longer by more than this."""
    narrowing: float = 3.5
    """A run is cut where its lines become shorter by this much."""
    indent: float = 2.8
    """A line without stops stands by itself if it is indented further."""
    display_size: float = 1.12
    """Larger type is prose only if it has stops,"""
    prose_lines: int = 3
    """and at least this many lines."""


class GroupingParameters(Parameters):
    """How pieces become articles, by the odds that the network gives."""

    sure_title: float = 0.7
    """Two groups that each have a 标题 of more probability are never joined."""
    orphan_odds: float = 0.08
    """Text without a headline, or a headline without text, joins a neighbour at more than this probability."""
    sure_aside: float = 0.9
    """Prose is set aside as an advert or as furniture in silence only at more probability,"""
    prose_chars: int = 60
    """if it has at least this many characters."""
    long_prose_chars: int = 250
    """With more, it is an article unless the probability is as high."""
    caption_chars: int = 260
    """Fewer characters are a caption,"""
    picture_share: float = 0.55
    """if pictures fill more than this share of the item and no dateline opens it."""
    least_body_chars: int = 8
    """An article has at least this many Han characters,"""
    least_untitled_chars: int = 40
    """or this many without a headline."""
    least_picture: float = 6
    """A picture with a shorter side is an ornament."""
    on_picture_share: float = 0.6
    """A line lies on a picture if more than this share of it does."""
    title_size_share: float = 0.72
    """No line of a 标题 is smaller than this share of its largest."""
    flush_gap: float = 2.5
    """A picture that nothing claims goes to nearer text that it lines up with."""
    largest_crosshead: float = 0.9
    """As a share of the size of the largest 标题 beside it."""
    largest_name: float = 1.35
    """A person's name in smaller type is a byline, and no 栏目 or 副题."""
    stray: float = 6
    """A few characters that are further from all the rest of their article are not part of it."""
    band_depth: float = 4
    """Articles that start nearer in height than this are ordered across the page."""
    rule_break: float = 2
    """Pieces of a rule with a shorter break between them are one."""


class MendingParameters(Parameters):
    """Lines that were read across a gutter, or twice."""

    gutter: float = 0.5
    """A wider gap within a line may be a gutter,"""
    gutter_rows: float = 4
    """if it is clear for this far above and below,"""
    gutter_lines: int = 2
    """and at least this many lines there end at it, and as many start."""
    repeat: float = 0.35
    """A character of display type with more than this share on another line's is read twice."""
    twin: float = 0.8
    """A whole line is, if a like one overlaps it along more than this share of its length."""


class LabelParameters(Parameters):
    """Titles, authors and continuations."""

    illegible: float = 0.15
    """A character of less confidence is more likely wrong than right by far, and is given as 〓."""
    title_size_share: float = 0.86
    """The 标题 is the lines larger than this share of the headline's largest."""
    lone_char_size_share: float = 0.8
    """A lone character counts as this share of its size."""
    untitled_chars: int = 20
    """Text without a headline is titled by at most this many of its characters."""
    name_gap: float = 0.33
    """A wider gap parts two names, in the line's own size."""
    opening_lines: int = 4
    """A credit in brackets is looked for in this many opening lines."""
    resumption_chars: int = 30
    """上接 is looked for in this many opening characters."""
    ornaments: str = "{}|~△▲▽▼◆◇●○■□★☆"
    """Left off the ends of a title's lines."""
    least_latin: float = 0.8
    """A headline's line without Han characters is left out if it has no more confidence."""
    phrase_gap: float = 0.28
    """A gap that is wider than a headline's usual one by this share of its step parts two phrases."""
    column_alike: float = 70
    """Per cent. A column's name that is read so like a known one is that one."""
    column_words: str = r".{0,2}(简讯|短讯|快讯|要闻|专栏|小说|社论|社评|时评|短评|评论|来信|随笔|杂谈|特写|专电)"
    """The pattern of a column's name within a headline. Like those below, it is in simplified characters."""
    role_words: str = (
        "(?:[本中]\\w{0,6}?报\\W?\\w{0,6}?|本刊|新华社|特约|特派|见习|实习|首席|摄影|全媒体|融媒体)*"
        "(?:记者|通讯员|实习生|评论员|撰稿人?|作者)|[文图]/|/[文图摄]|摄影报道|摄影?$"
    )
    """Found beside an author's name."""
    not_a_credit: str = r"[转接见].{0,5}版|编辑|校对|作者(系|单位|为|是)|^\W?(据|[摘转选]自|原载|来源)"
    """Found in a remark that stands where a credit might."""
    goes_on_words: str = "下转|[(〔]转|下接"
    """Before the number of the page on which the text goes on."""
    comes_from_words: str = "上接|紧接|[(〔]接自?"
    """Before that of the page from which it comes."""


class OutlineParameters(Parameters):
    """The polygon around an article."""

    bridge: float = 12
    """The widest gap between blocks that an outline bridges, in halves of the smallest type."""
    filled_share: float = 0.35
    """A part of the rectangle beside a neighbour is the article's if its blocks fill more than this share."""
    enclosed_share: float = 0.97
    """An embedded article has more than this share within the other's rectangle."""


class StatedParameters(Parameters):
    """What becomes of articles that a person redrew."""

    least_left_over_chars: int = 8
    """Fewer characters, left of an article that was redrawn, are no article."""
    headline_size: float = 1.25
    """Larger type can be the headline of an article that has none,"""
    headline_lines: int = 3
    """in at most this many lines."""


class ArticleParameters(Parameters):
    body_percentile: int = 40
    """The body type's size is this percentile of all characters' sizes."""
    furniture: FurnitureParameters = FurnitureParameters()
    mending: MendingParameters = MendingParameters()
    runs: RunParameters = RunParameters()
    grouping: GroupingParameters = GroupingParameters()
    labels: LabelParameters = LabelParameters()
    outlines: OutlineParameters = OutlineParameters()
    stated: StatedParameters = StatedParameters()


ARTICLES = ArticleParameters()
