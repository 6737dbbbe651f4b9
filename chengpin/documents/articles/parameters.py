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


class RuleParameters(Parameters):
    """When a rule parts two things."""

    slack: float = 0.15
    """How far a rule between two boxes may reach into either."""
    covered_share: float = 0.6
    """It parts them if it runs along more than this share of their common width."""
    frame_overrun: float = 2
    """A rule that runs on this far past a headline is a frame's."""


class HeadlineParameters(Parameters):
    """Which lines are headlines, and which of them belong together."""

    least_size: float = 1.1
    """Only larger type is considered,"""
    least_confidence: float = 0.55
    """and only if read with more confidence than this."""
    deck_chars: int = 2
    """Such type is a 引题 or 副题 beside a headline if it has more Han characters than this."""
    sure_size: float = 1.33
    """Larger type is a headline by itself."""
    unpunctuated_size: float = 1.14
    """So is type larger than this, in a line without stops"""
    unpunctuated_chars: int = 3
    """that has more Han characters than this."""
    two_chars_size: float = 1.45
    """Two Han characters must be larger than this,"""
    one_char_size: float = 1.8
    """and one alone larger than this."""
    short_chars_per_han: int = 4
    """So short a headline has at most this many characters for each that is Han."""
    prose_size_tolerance: float = 0.12
    """Large lines are alike if their sizes differ by less than this share,"""
    prose_width_share: float = 0.5
    """they have more than this share of their width in common,"""
    prose_distance: float = 4
    """and they are nearer than this, in their own size."""
    prose_lines: int = 3
    """More alike lines than this are prose,"""
    prose_stopped_lines: int = 1
    """if more than this many of them have stops."""
    crosshead_chars: int = 4
    """A crosshead has at most this many characters,"""
    crosshead_size: float = 2
    """is no thicker than this,"""
    crosshead_gap: float = 1.5
    """and has text within this length of its end."""
    row_level_share: float = 0.6
    """Two pieces of display type are in one row if level over more than this share."""
    row_size_share: float = 0.75
    """They are one headline if the smaller is more than this share of the larger,"""
    row_gap: float = 1.1
    """and nearer than this, in the smaller's size,"""
    whole_chars: int = 3
    """unless both have more characters than this"""
    whole_gap: float = 0.5
    """and are further apart than this, in their own size."""
    leading_of_smaller: float = 0.9
    """The widest gap between a headline's rows: this much of the smaller size,"""
    leading_of_larger: float = 0.1
    """and this much of the larger."""
    stagger: float = 0.3
    """How far a row may start beyond the end of the other, in the smaller size."""
    small_deck_least_chars: int = 3
    """A lone line of body type joins a headline if it has at least this many Han characters,"""
    small_deck_most_chars: int = 30
    """at most this many,"""
    small_deck_confidence: float = 0.75
    """and at least this confidence."""
    banner_gap: float = 2.5
    """What hangs from a banner starts nearer than this,"""
    banner_level_share: float = 0.4
    """and is level with more than this share of it."""


class RunParameters(Parameters):
    """Which lines follow one another in a column."""

    line_gap: float = 1.3
    """The widest gap between two lines of a run."""
    width_share: float = 0.6
    """The least share of their width that they have in common."""
    recent_lines: int = 3
    """A line is compared with this many before it."""
    settled_lines: int = 2
    """A run of more lines than this has a settled width,"""
    widening: float = 3
    """and a line that is longer by more than this is of another column."""
    indent: float = 3.5
    """A line that is indented further than this starts another run,"""
    indented_width_share: float = 0.3
    """if it is longer than this share of the run's width"""
    indented_run_width: float = 14
    """and the run is wider than this."""
    barrier_thickness: float = 0.4
    """A thicker headline between two lines ends the run."""
    narrowing: float = 3.5
    """A run is split where its lines become shorter by this much,"""
    narrow_lines: int = 3
    """if at least this many lines stay so."""
    row_level_share: float = 0.5
    """Lines are in one row if level over more than this share."""


class StoryParameters(Parameters):
    """How a text goes on from its headline through the columns."""

    text_gap: float = 2.4
    """The widest gap within a text."""
    headline_gap: float = 4.5
    """The widest gap between a headline and its text."""
    last_resort_gap: float = 8
    """Text with no other source goes on from what is nearer above it than this."""
    picture_gap: float = 3
    """The widest gap above and below a picture that stands between a headline and its text."""
    column_stagger: float = 3.5
    """Runs that start nearer to each other than this are in one column."""
    overhead_overlap: float = 0.8
    """What is above a run may reach this far into it,"""
    overhead_width_share: float = 0.3
    """and has more than this share of the narrower's width in common with it."""
    least_run_chars: int = 3
    """No story runs through fewer characters."""
    column_overlap: float = 1
    """The column before may reach this far into a run,"""
    column_offset: float = 2
    """and starts at least this far before it."""
    broken_off_gutter: float = 12
    """The widest gutter that a story crosses in mid-sentence,"""
    gutter: float = 3.5
    """and otherwise."""
    full_line_slack: float = 1.3
    """A last line that stops less short than this may be in mid-sentence."""
    longest_tier: float = 70
    """How far back along a tier a text may go on."""
    merit_of_broken_off: float = 1.5
    """Runs that might come before another are ranked by the share that is level with it, plus this in mid-sentence,"""
    merit_of_last: float = 0.5
    """plus this at the end of a story,"""
    cost_of_gutter: float = 0.05
    """less this for each size of gutter,"""
    cost_of_distance: float = 0.02
    """and less this for each size along the tier."""
    least_merit: float = 0.3
    """The best must have more merit than this."""
    least_body_chars: int = 8
    """An article has at least this many Han characters,"""
    least_untitled_chars: int = 40
    """or this many without a headline."""
    band_depth: float = 4
    """Articles that start nearer in height than this are ordered across the page."""
    resumption_words: str = r"\W{0,2}(上接|紧接|接自?第)"
    """A pattern that starts a text resumed from another page, which needs no headline."""


class IllustrationParameters(Parameters):
    """Whose a picture is."""

    least_side: float = 6
    """A picture with a shorter side is an ornament."""
    reach: float = 2.5
    """How far a picture may be from its caption or its article."""
    caption_share: float = 0.8
    """More than this share of a caption lies along its picture."""
    caption_chars: int = 220
    """A caption has fewer characters."""
    inside_share: float = 0.25
    """An article owns a picture with more than this share inside its rectangle,"""
    flush_share: float = 0.6
    """or flush with more than this share of a side."""
    news_words: str = r".{0,4}(讯|电|上接|紧接)"
    """A pattern that starts a news item, and never a caption."""
    on_picture_share: float = 0.6
    """A line is a picture's own if more than this share of it lies there."""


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
    opening_lines: int = 3
    """A credit in brackets is looked for in this many opening lines."""
    resumption_chars: int = 30
    """上接 is looked for in this many opening characters."""
    ornaments: str = "{}|~△▲▽▼◆◇●○■□★☆"
    """Left off the ends of a title's lines."""
    column_words: str = r".{0,4}(简讯|短讯|快讯|要闻|专栏|小说|社论|社评|时评|短评|评论|论坛|来信|随笔|杂谈|特写|专电)"
    """The pattern of a column's name. Like those below, it is in simplified characters."""
    role_words: str = (
        "(?:本报|本刊|新华社|特约|见习|实习|首席|摄影)*(?:记者|通讯员|实习生|评论员|撰稿人?|作者)"
        "|[文图]/|/[文图摄]|摄影报道|报道|摄影?$"
    )
    """Found beside an author's name."""
    not_a_name: str = r"[日月版图完续转接页电讯社期]$|^[一二三四五六七八九十廿卅上下中]+$|^[未待]|[廿卅]"
    """Found in a date or a remark that stands where a name might."""
    goes_on_words: str = "下转|[(〔]转|下接"
    """Before the number of the page on which the text goes on."""
    comes_from_words: str = "上接|紧接|[(〔]接自?"
    """Before that of the page from which it comes."""


class OutlineParameters(Parameters):
    """The polygon around an article."""

    bridge: float = 12
    """The widest gap between blocks that an outline bridges, in halves of the smallest type."""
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
    rules: RuleParameters = RuleParameters()
    headlines: HeadlineParameters = HeadlineParameters()
    runs: RunParameters = RunParameters()
    stories: StoryParameters = StoryParameters()
    illustrations: IllustrationParameters = IllustrationParameters()
    labels: LabelParameters = LabelParameters()
    outlines: OutlineParameters = OutlineParameters()
    stated: StatedParameters = StatedParameters()


ARTICLES = ArticleParameters()
