"""Reading a job's films, and planning their cuts."""

import datetime
import os
from itertools import pairwise

import openpyxl
import pytest

from chengpin.core.errors import BadInput
from chengpin.lines import write_template
from chengpin.lines.moc.films.plan import plan_films
from chengpin.lines.moc.job import load
from chengpin.video.streams import Streams
from chengpin.video.survey import Recording, survey
from chengpin.video.timeline import Span, clock, frame_at
from tests.helpers.films import FILM, ONE_FILM, PART, joined_broadcasts, record

CUT_FILM = f'line = "moc"\n{FILM}number = "a1"\ntitle = "宜蘭"\n'


def job(folder, toml=ONE_FILM, recordings=("a.mp4",), **files):
    (folder / "scans").mkdir(exist_ok=True)
    for name, text in {"job.toml": toml, **{f"scans/{name}": "x" for name in recordings}, **files}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return load(str(folder), str(folder / "out"))


def plan(folder, scenes, toml=ONE_FILM):
    """Of a film with a scene for each second."""
    loaded = job(folder, toml)
    streams = Streams(picture=None, sound=None, sound_tracks=1, seconds=0, length_is_stated=False, seekable=True)
    facts = {"sha256": "", "streams": streams, "shape": 1, "field_order": None, "errors": []}
    recording = Recording(file=loaded.films[0].file, frames=frame_at(len(scenes)), scenes=scenes, **facts)
    return plan_films(loaded.films, [recording], loaded.options.disc_bytes, {})[0]


def cut_at(*times):
    return f"{CUT_FILM}sequences = {[f'{time} {PART}' for time in times]}\n"


def times(spans):
    return [f"{clock(start)}-{clock(end)}" for start, end in spans]


def test_films_come_from_a_catalogue_beside_an_unused_book_template(tmp_path):
    write_template("moc", str(tmp_path))
    rows = (
        "影帶編號,片名,参与人员,片段,精華起點,畫面比例\n"
        "VG1,港,導演：甲、乙：統籌；受訪者:丙(劇團):口述,"
        f"0:00 {PART}；又一句；１:０５:３０～1:10:00 {PART},5:30,16：9\n"
        f"vg2,山,,0:00:00{PART},,\n"
    )
    loaded = job(tmp_path, f'line = "moc"\n{FILM}', ["vg1.MOV", "山.wav"], **{"films.csv": rows})
    assert (loaded.books, [(film.video_id[10:], film.file.key) for film in loaded.films]) == (
        [],
        [("mv-vg1", "scans/vg1.MOV"), ("mv-vg2", "scans/山.wav")],
    )
    first = loaded.films[0].description
    assert [(s.start, s.end, s.description[-3:]) for s in first.sequences] == [
        (0, None, "又一句"),
        (3930, 4200, "段一段"),
    ]
    assert [(p.role, p.name, p.organization) for p in first.work_people] == [
        ("導演", "甲", ""),
        ("導演", "乙", ""),
        ("受訪者", "丙", "劇團"),
    ]
    assert (first.highlight_start, first.aspect_ratio, first.original_format) == (330, (16, 9), "Betacam-SP")


def test_sequences_and_people_may_be_tables(tmp_path):
    toml = CUT_FILM.replace("workPeople", "# ") + (
        f'[[film.sequences]]\nstart = 2.5\n"結束" = "1:00"\nsequenceDescription = "{PART}"\n'
        '[[film.workPeople]]\npeopleName = "甲"\nrole = "導演"\nroleDescription = "統籌"\n'
    )
    film = job(tmp_path, toml).films[0].description
    assert (film.sequences[0].start, film.sequences[0].end, film.work_people[0].name) == (2.5, 60, "甲")


def test_a_time_that_excel_may_have_misread_is_refused(tmp_path):
    def start(value):
        book = openpyxl.Workbook()
        book.active.append(["影帶編號", "精華起點"])
        book.active.append(["a1", value])
        book.save(tmp_path / "films.xlsx")
        return job(tmp_path).films[0].description.highlight_start

    assert (start(datetime.time(0, 5, 30)), start(90)) == (330, 90)
    with pytest.raises(BadInput, match="hours:minutes"):
        start(datetime.time(5, 30))


@pytest.mark.parametrize(
    ("toml", "recordings", "message"),
    [
        (ONE_FILM, [], "there are no recordings"),
        (ONE_FILM, ["a.mp4", "b.mp4"], "A film is one file"),
        (ONE_FILM, ["a.mp4", "1.jpg"], "主要書名"),
        (CUT_FILM, ["a.mp4"], '"片段內容描述" is missing'),
        (ONE_FILM.replace("eventDate", "# "), ["a.mp4"], '"事件時間" is missing'),
        (ONE_FILM.replace(PART, PART[1:]), ["a.mp4"], "has 99 characters"),
        (ONE_FILM.replace(PART, "全片" * 49 + "。完"), ["a.mp4"], "much like"),
        (ONE_FILM.replace("：講述口音", ""), ["a.mp4"], "role: name"),
        (cut_at("2:00", "1:00"), ["a.mp4"], "in order"),
        (cut_at("0:00-2:00", "1:00"), ["a.mp4"], "overlap"),
        (cut_at("1:75"), ["a.mp4"], "h:mm:ss"),
        (cut_at("0:00") + f'sequenceDescription = "{PART}"', ["a.mp4"], "remove it"),
        (ONE_FILM + '[[films]]\nfile = "a.mp4"\n[[films]]\nfile = "b.mp4"', ["a.mp4", "b.mp4"], "same number"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_problems_are_told_before_any_encoding(tmp_path, toml, recordings, message):
    with pytest.raises(BadInput, match=message):
        job(tmp_path, toml, recordings)


@pytest.mark.parametrize(
    ("minutes", "pieces", "highlight"), [(66, 1, "0:03:18"), (75, 2, "0:03:45"), (200, 4, "0:10:00")]
)
def test_a_long_film_is_cut_to_fit_and_nothing_is_lost(tmp_path, minutes, pieces, highlight):
    planned = plan(tmp_path, "c" * 60 * minutes)
    spans = [piece.span for piece in planned.pieces]
    assert (len(spans), spans[0].start, spans[-1].end) == (pieces, 0, planned.recording.frames)
    assert all(one.end == following.start for one, following in pairwise(spans))
    assert times(planned.highlight.spans) == [f"0:00:00-{highlight}"]


@pytest.mark.parametrize(
    ("scenes", "toml", "number", "spans"),
    [
        ("|" * 30 + "-" * 10 + "c" * 200, ONE_FILM, 1, ["0:00:41-0:01:41"]),
        ("|" * 30 + "ccc" + "-" * 10 + "c" * 200, ONE_FILM, 1, ["0:00:44-0:01:44"]),
        ("-" * 30 + "c" * 40, ONE_FILM, 1, ["0:00:10-0:01:10"]),
        ("-" * 20, ONE_FILM, 1, ["0:00:00-0:00:20"]),
        ("|" * 300, f'{ONE_FILM}highlightStart = "1:30"', 1, ["0:01:30-0:02:30"]),
        ("c" * 300, cut_at("0:00", "1:00", "1:30") + "highlightStart = 70", 2, ["0:01:10-0:02:10"]),
        ("c" * 300, cut_at("0:10-0:30", "2:00"), 1, ["0:00:10-0:00:30", "0:02:00-0:02:40"]),
    ],
    ids=["leader", "slate", "little else", "short", "asked", "across sequences", "across a gap"],
)
def test_where_the_highlight_lies(tmp_path, scenes, toml, number, spans):
    highlight = plan(tmp_path, scenes, toml).highlight
    assert (highlight.name[-10:], times(highlight.spans)) == (f"{number:04}-t.wmv", spans)


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (cut_at("0:00", "6:00"), "Sequence 2 is empty, or passes the film's end at 0:05:00"),
        (cut_at("0:00-5:10"), "Sequence 1"),
        (f'{ONE_FILM}highlightStart = "4:30"', "by 0:04:00"),
        (cut_at("1:00") + "highlightStart = 10", "must lie in a sequence"),
        (f"{ONE_FILM}[moc]\ndisc_bytes = 2_000_000", "Raise disc_bytes"),
    ],
    ids=["start", "end", "late highlight", "omitted highlight", "disc"],
)
def test_times_are_held_to_the_film(tmp_path, toml, message):
    with pytest.raises(BadInput, match=message):
        plan(tmp_path, "c" * 300, toml)


def test_what_no_sequence_takes_is_reported(tmp_path):
    planned = plan(tmp_path, "c" * 300, cut_at("0:10-0:30", "2:00-5:00.5"))
    assert planned.pieces[-1].span == Span(frame_at(120), planned.recording.frames)
    assert [(found.rule, *found.values.values()) for found in planned.violations()] == [
        ("moc.film.omitted", "0:00:00", "0:00:10"),
        ("moc.film.omitted", "0:00:30", "0:02:00"),
    ]


@pytest.mark.parametrize(
    ("scenes", "colour"),
    [("|" * 30 + "g" * 98 + "cc", "BW"), ("-" * 30 + "c" * 99 + "g", "COLOR"), ("cg" * 9, "MIXED")],
)
def test_colour_is_measured(tmp_path, scenes, colour):
    assert plan(tmp_path, scenes).colour == colour


def surveyed(folder, waived=()):
    loaded = job(folder, recordings=[])
    return plan_films(loaded.films, [survey(loaded.films[0].file)], 4 * 10**9, waived)[0]


def test_a_recording_cut_short_is_refused_unless_waived(tmp_path):
    path = record(tmp_path / "scans/a.mp4", "testsrc2=s=64x48:d=8", options="-movflags faststart -g 5")
    os.truncate(path, path.stat().st_size // 2)
    with pytest.raises(BadInput, match="claims to last 0:00:08"):
        surveyed(tmp_path)
    assert [found.rule for found in surveyed(tmp_path, ["moc.film.incomplete"]).violations()] == ["moc.film.incomplete"]


def test_a_change_of_aspect_ratio_is_never_passed_over(tmp_path):
    joined_broadcasts(tmp_path / "scans/a.ts", "-aspect 16:9")
    assert [found.rule for found in surveyed(tmp_path).violations()] == ["moc.film.distorted"]


def test_glitches_and_other_sound_tracks_are_reported(tmp_path):
    sources = "testsrc2=s=160x120:d=2", "sine=d=2", "sine=880:d=2"
    record(tmp_path / "scans/a.ts", *sources, options="-map 0 -map 1 -map 2 -c:v mpeg2video -bsf:v noise=900")
    assert [found.rule for found in surveyed(tmp_path).violations()] == ["moc.film.glitches", "moc.film.tracks"]
