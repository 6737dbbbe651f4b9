"""Each test breaks one thing in a good film, and expects that rule and no other.

The tree is made here with Debian's FFmpeg, from the specification's own examples, and owes nothing to the builder.
"""

import os
import shutil
from functools import partial

import pytest

from chengpin.lines import check
from chengpin.lines.moc.rules import STANDARD
from tests.helpers.breakages import move, remove, replace_in
from tests.helpers.films import record

ID = "cca100001-mv-vg305304"
MPG, WMV, HIGHLIGHT = f"D0000001/{ID}-0001-u.mpg", f"E0000001/{ID}-0001-m.wmv", f"F0000001/{ID}-0001-t.wmv"
XML = f"H0000001/{ID}.xml"
OBJECTS = {path: f"<digitalObject>{path[9:]}</digitalObject>" for path in (MPG, WMV, HIGHLIGHT)}
METADATA = f"""<video><videoID>{ID}</videoID><title>宜蘭觀光之旅一</title><callNumber>990.1</callNumber>
<subjectMatter>休閒</subjectMatter><videoDescription>{"遊" * 100}</videoDescription><eventDate>2004-12-16</eventDate>
<frameRate>30fps</frameRate><frequency>48 kHz</frequency><color>COLOR</color><originalFormat>16mm</originalFormat>
<originalConditions>良好</originalConditions><archiveLocation>D0000001</archiveLocation>
<copyrightOwner>文化部</copyrightOwner><digitalCopyProvider>文化部</digitalCopyProvider>
<publicAccess>會內下載用（intranet）</publicAccess>
<workPeople><peopleName>甲</peopleName><role>受訪者</role><roleDescription>講述口音</roleDescription></workPeople>
<sequence><sequenceID>1</sequenceID><sequenceDescription>{"港" * 100}</sequenceDescription>
{"".join(OBJECTS.values())}</sequence></video>"""
DUBLIN_CORE = f"""<record xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:title>宜蘭</dc:title><dc:identifier>{ID}</dc:identifier></record>"""


def video(path, options="", seconds=2, sound=None):
    base = (
        "-s 720x480 -c:v mpeg2video -b:v 7609200 -minrate 7609200 -maxrate 7609200 -bufsize 1835008 -b:a 192k -f vob"
        if path.endswith("mpg")
        else "-s 640x480 -c:v wmv2 -b:v 1500k -c:a wmav2 -b:a 96k"
    )
    sources = f"color=red:s=64x48:r=30000/1001:d={seconds}", f"sine=r=48000:d={sound or seconds}"
    return lambda tree: record(tree / path, *sources, options=f"{base} -ac 2 {options}")


edit = partial(replace_in, XML)


def halve(path):
    return lambda tree: os.truncate(tree / path, (tree / path).stat().st_size // 2)


CASES = [
    ("moc.film.format", [video(MPG, "-f mpeg")]),
    ("moc.film.format", [video(WMV, "-c:v msmpeg4")]),
    ("moc.film.size", [video(MPG, "-s 720x576")]),
    ("moc.film.size", [video(HIGHLIGHT, "-s 320x240")]),
    ("moc.film.aspect", [video(MPG, "-aspect 3:2")]),
    ("moc.film.frame-rate", [video(WMV, "-r 25")]),
    ("moc.film.bit-rate", [video(MPG, "-b:v 8M -minrate 8M -maxrate 8M")]),
    ("moc.film.bit-rate", [video(MPG, "-minrate 0 -b:v 2M")]),
    ("moc.film.bit-rate", [video(WMV, "-b:v 700k")]),
    ("moc.film.sound", [video(MPG, "-ac 1")]),
    ("moc.film.sound", [video(MPG, "-c:a ac3")]),
    ("moc.film.sound", [video(WMV, "-b:a 128k")]),
    ("moc.film.sound", [video(WMV, "-ar 32000")]),
    ("moc.film.sound", [video(WMV, "-an")]),
    ("moc.film.sync", [video(MPG, sound=1)]),
    ("moc.film.display", [remove(WMV), edit(OBJECTS[WMV], "")]),
    ("moc.film.display-length", [video(WMV, seconds=1)]),
    ("moc.film.highlight", [remove(HIGHLIGHT), edit(OBJECTS[HIGHLIGHT], "")]),
    ("moc.film.highlight-length", [video(HIGHLIGHT, seconds=0.7)]),
    ("moc.film.id", [edit(f"<videoID>{ID}", "<videoID>other")]),
    ("moc.film.description", [edit("<videoDescription>遊", "<videoDescription>")]),
    ("moc.film.description", [edit("<sequenceDescription>港", "<sequenceDescription>")]),
    ("moc.film.same-description", [edit("港" * 95, "遊" * 95)]),
    ("moc.film.measured", [edit("30fps", "25")]),
    ("moc.film.measured", [edit("48 kHz", "44100")]),
    ("moc.film.color", [edit("COLOR", "彩色")]),
    ("moc.film.color-seen", [edit("COLOR", "BW")]),
    ("moc.film.color-seen", [video(MPG, "-vf hue=s=0")]),
    ("moc.film.original-format", [edit("16mm", "U-matic")]),
    ("moc.film.sequence-id", [edit("<sequenceID>1", "<sequenceID>3")]),
    ("moc.film.objects", [edit(OBJECTS[HIGHLIGHT], "")]),
    ("moc.film.dublin-core", [edit(METADATA, DUBLIN_CORE)]),
    ("moc.name.sequence", [*(move(p, p.replace("-0001-", "-0002-")) for p in OBJECTS), edit("-0001-", "-0002-")]),
    ("moc.disc.content", [move(WMV, f"F0000001/{WMV[9:]}")]),
    ("moc.disc.masters", [move("E0000001", "HDD0000001")]),
    ("moc.metadata.missing", [remove(XML)]),
    ("moc.metadata.required", [edit("<role>受訪者", "<role>")]),
    ("moc.metadata.width", [edit("之旅一", "之旅(一)")]),
    ("moc.metadata.date", [edit("2004-12-16", "93-12-16")]),
    ("moc.metadata.access", [edit("（intranet）", "")]),
    ("moc.metadata.lead-in", [edit("</video>", "<notes>甲</notes><notes>版本：乙</notes></video>")]),
    ("moc.metadata.archive-location", [edit("D0000001", "D0000002")]),
    ("file.damaged", [halve(WMV)]),
    ("file.damaged", [halve(MPG), lambda tree: os.truncate(tree / MPG, 100)]),
]


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    tree = tmp_path_factory.mktemp("film")
    for path in OBJECTS:
        video(path)(tree)
    (tree / XML).parent.mkdir()
    (tree / XML).write_text(METADATA, encoding="utf-8")
    return tree


def test_a_good_film_passes(good):
    verdict = check(str(good))
    assert (verdict.line, verdict.findings) == ("moc", [])


@pytest.mark.parametrize(("rule", "breakages"), CASES, ids=[rule for rule, _ in CASES])
def test_one_fault_gives_one_rule(good, tmp_path, rule, breakages):
    tree = shutil.copytree(good, tmp_path / "delivery")
    for breakage in breakages:
        breakage(tree)
    verdict = check(str(tree))
    assert {finding.rule for finding in verdict.findings} == {rule}
    assert verdict.passed == (STANDARD.rules[rule].severity == "warning")


def test_every_rule_has_a_case():
    seen_by_runs = {
        f"moc.film.{name}" for name in ("incomplete", "distorted", "glitches", "omitted", "tracks")
    }  # in test_films.py
    own = {r.id for r in STANDARD.rules.values() if r.id.startswith("moc.film.") and r.severity != "not checked"}
    assert own - {rule for rule, _ in CASES} == seen_by_runs
