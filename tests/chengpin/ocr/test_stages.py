"""Stages are replaced, tuned and cached one by one."""

import gzip
import json
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import pytest
from pydantic import ValidationError

from chengpin.core.errors import BadInput
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import decode, inspect_scan
from chengpin.ocr import library
from chengpin.ocr.engines.models import Networks
from chengpin.ocr.library import record_key
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.profiles import choice
from chengpin.ocr.profiles.choice import PROFILES, departure
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.cache import StageCache, caching
from chengpin.ocr.stages.contracts import BaseStage, PageText, Regions, Transcript
from chengpin.ocr.stages.profile import identity_of
from chengpin.proofreading.edits import Turn
from chengpin.records import Block, Box, Cell, Label, Page, Point
from tests.helpers import golden
from tests.helpers.desk import correction
from tests.helpers.fake_recogniser import faked
from tests.helpers.support import TRADITIONAL, frame, line_of, scan_file, small_page


@pytest.fixture
def calls(monkeypatch):
    """Of each network."""
    counted, infer = Counter(), Networks._infer

    def counting(networks, network, grey):
        counted[network.split()[-1]] += 1
        return infer(networks, network, grey)

    monkeypatch.setattr(Networks, "_infer", counting)
    return counted


@pytest.fixture
def changed(monkeypatch):
    """Settings whose profile is changed by a function."""

    def settings(change, **others):
        name = f"change {len(choice._registered)}"
        monkeypatch.setitem(choice._registered, name, lambda profile, _: change(profile))
        return PageSettings(plugins=[name], **others)

    return settings


@pytest.fixture
def read(tmp_path):
    small_page(width=700, height=500).image.save(tmp_path / "1.png")
    pages = Workspace(str(tmp_path / "out")).library

    def read(settings, path=tmp_path / "1.png", **options):
        refs = pages.read(inspect_scan(scan_file(path)), 0, settings, **options)
        return refs[0], pages.page(refs[0])

    return read


def raised(stage):
    return dataclass(frozen=True)(type("Raised", (type(stage),), {"version": stage.version + 1}))(stage.parameters)


def with_raised(place, profile):
    stage = raised(profile.stages[place])
    return replace(profile, **{place: (stage, *profile.rescore[1:]) if place == "rescore" else stage})


class LineByLine(BaseStage):
    name = "line-by-line"

    def assemble(self, page, transcript):
        blocks = [Block(box=line.box, lines=[line]) for line in sorted(transcript.lines, key=lambda line: line.box.top)]
        return PageText(blocks, [], transcript.direction, transcript.script)


def test_a_change_of_layout_recognises_nothing_again(read, changed, calls):
    first, page = read(PageSettings())
    assert calls["detector"] and calls["recogniser"] and len(page.blocks) == 1
    calls.clear()
    again, other = read(changed(lambda profile: replace(profile, assemble=LineByLine())))
    assert again.fresh and again.record != first.record and not calls
    assert len(other.blocks) > 1 and other.text.split() == page.text.split()


@pytest.mark.parametrize("scan", golden.SCANS, ids=lambda scan: scan.stem)
def test_every_kind_of_page_is_assembled_again_from_what_is_stored(scan, changed, calls):
    stored = StageCache.from_bytes(library.ENGINE_VERSION, golden.stages(scan).to_bytes())
    expected, settings = golden.read(scan), changed(partial(with_raised, "assemble"), profile=scan.stem.split("-")[0])
    calls.clear()
    with caching(stored):
        pages = read_frame(decode(scan_file(scan), 0), settings)
    assert not calls and not stored.changed
    assert [page.model_dump(mode="json", exclude_defaults=True) for page in pages] == expected


@pytest.mark.parametrize("stem", ["book-horizontal", "newspaper-vertical", "guji-leaf-with-notes"])
def test_another_layout_recognises_nothing_again_in_any_profile(stem, changed, calls):
    scan = golden.FOLDER / f"{stem}.jpg"
    stored = StageCache.from_bytes(library.ENGINE_VERSION, golden.stages(scan).to_bytes())
    (was,) = map(Page.model_validate, golden.read(scan))
    settings = changed(lambda profile: replace(profile, assemble=LineByLine()), profile=stem.split("-")[0])
    calls.clear()
    with caching(stored):
        (page,) = read_frame(decode(scan_file(scan), 0), settings)
    assert not calls and len(page.blocks) > len(was.blocks)
    assert sorted(page.text.split()) == sorted(was.text.split())


def test_only_the_stage_that_changed_runs_again(read, changed, calls, monkeypatch):
    def networks_for(change):
        calls.clear()
        ref, _ = read(changed(change, upright=False))
        assert ref.fresh
        return set(calls)

    both = {"detector", "recogniser"}
    assert networks_for(lambda profile: profile) == both
    assert networks_for(partial(with_raised, "prepare")) == set()
    assert networks_for(partial(with_raised, "find_regions")) == {"detector"}
    assert networks_for(partial(with_raised, "recognise")) == {"recogniser"}
    assert networks_for(lambda profile: profile.tuned({"recognise.quotation": 4})) == {"recogniser"}
    other_regions = {"find_regions.fewest_lines": 100, "find_regions.small_type": 25}
    assert networks_for(lambda profile: profile.tuned(other_regions)) == both
    monkeypatch.setattr(library, "ENGINE_VERSION", 99)
    assert networks_for(lambda profile: profile) == both


def another(value):
    if isinstance(value, list):
        return [*value[:-1], another(value[-1])] if value else None
    if isinstance(value, bool):
        return not value
    return value + (value[-1:] or "字") if isinstance(value, str) else (value and value + 1) or 1


@pytest.mark.parametrize("name", PROFILES)
def test_a_key_changes_with_every_stage_and_parameter_and_with_nothing_else(name, changed):
    def key(change):
        return record_key("ab", 0, changed(change, profile=name))

    profile, released = PROFILES[name], record_key("ab", 0, PageSettings(profile=name))
    assert key(lambda same: replace(same).tuned(same.values)) == released
    places = ["prepare", "find_regions", "recognise", "rescore", "assemble"]
    keys = [key(partial(with_raised, place)) for place in places]
    keys += [key(lambda p: replace(p, rescore=())), key(lambda p: replace(p, rescore=p.rescore * 2))]
    for path in list(profile.values)[::7]:
        keys.append(key(lambda p, path=path: p.tuned({path: another(profile.values[path])})))
    assert len({released, *keys}) == len(keys) + 1


@pytest.mark.parametrize("name", PROFILES)
def test_a_changed_default_changes_the_key(name, monkeypatch):
    profile, settings = PROFILES[name], PageSettings(profile=name)
    assert profile.values.keys() <= choice._released(name).keys(), f"A parameter is new. Run `{golden.RENEW}`."
    before = record_key("ab", 0, settings)
    monkeypatch.setitem(PROFILES, name, profile.tuned({"prepare.most_dirt": 0.123}))
    choice._released.cache_clear()  # as in a later release's process
    assert record_key("ab", 0, settings) != before


@pytest.mark.parametrize("name", ["book", "newspaper"])
def test_a_stages_labels_polygons_and_cells_reach_the_stored_record(name, read, changed):
    box, corners = Box(0, 0, 700, 500), [Point(0, 0), Point(700, 0), Point(700, 500), Point(0, 490)]
    cell = Cell(row=0, column=0, row_span=2, box=box, text="表")
    table = Block(kind="table", box=box, label=Label(name="table", score=0.8), polygon=corners, grid=[cell])

    class Labelling(BaseStage):
        name = "labelling"

        def rescore(self, page, transcript, context):
            return transcript.model_copy(update={"figures": (table, Block(kind="table", box=box.grown(-9)))})

    _, page = read(changed(lambda p: replace(faked(p), rescore=(Labelling(), *p.rescore)), profile=name))
    (found,) = (block for block in page.blocks if block.label)
    assert (found.label, found.polygon, found.grid) == (table.label, corners, [cell])


def test_a_stage_is_known_by_its_own_models_too(changed):
    @dataclass(frozen=True)
    class Language(BaseStage):
        name = "language"
        models: tuple = ()

    one, other = Language(models=("ab",)), Language(models=("cd",))
    assert identity_of(one) != identity_of(other)
    assert len({departure(changed(lambda p, s=stage: replace(p, rescore=(s,)))) for stage in (one, other)}) == 2


@pytest.mark.parametrize("values", [{"assemble.blocks.gap": 1}, {"assemble": 1}, {"recognise.quotation": "many"}])
def test_a_parameter_that_does_not_fit_is_refused(values, changed):
    with pytest.raises(BadInput, match="cannot be used"):
        departure(changed(lambda profile: profile.tuned(values)))


def test_a_plugin_that_is_missing_or_returns_nothing_is_named(changed):
    with pytest.raises(BadInput, match='"os:system" is not installed'):
        departure(PageSettings(plugins=["os:system"]))
    with pytest.raises(BadInput, match="returned no Profile"):
        departure(changed(lambda profile: None))


def _without_lines(data):
    return gzip.compress(json.dumps(json.loads(gzip.decompress(data)) | {"lines": []}).encode())


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-30], lambda data: data[:40] + data[50:], _without_lines]
)
def test_a_damaged_cache_is_made_again(read, changed, tmp_path, damage):
    _, page = read(changed(faked))
    (path,) = (tmp_path / "out/_cache/stages").rglob("*.gz")
    whole = path.read_bytes()
    path.write_bytes(damage(whole))
    assert read(changed(lambda profile: with_raised("assemble", faked(profile))))[1] == page
    assert path.read_bytes() == whole


def test_the_cache_is_one_small_file_however_often_a_scan_is_read(read, changed, tmp_path):
    ref, _ = read(changed(faked))
    (path,) = (tmp_path / "out/_cache/stages").rglob("*.gz")
    assert path.stat().st_size < (tmp_path / "out/_records" / ref.record).stat().st_size / 2
    for number in range(20):
        read(changed(lambda profile, text=f"第{number}次": faked(profile).tuned({"recognise.text": text})))
    assert len(json.loads(gzip.decompress(path.read_bytes()))["entries"]) <= 12


def test_a_stage_cannot_change_what_it_is_given(changed):
    class Meddler(BaseStage):
        name = "meddler"

        def recognise(self, page, regions, context):
            with pytest.raises(ValueError, match="read-only"):
                page.ink[0, 0] = 1
            with pytest.raises(ValidationError, match="frozen"):
                regions.size = 1
            return Transcript.given([line_of("未改", 100, 100)], "recognition")

    settings = changed(lambda profile: replace(faked(profile), recognise=Meddler()))
    assert read_frame(frame(small_page().image), settings)[0].text == "未改\n"


def test_what_a_profile_adds_to_an_output_comes_back_from_the_cache():
    class Framed(Regions):
        frame: Box

    made, stage = Framed(size=1, direction="vertical", frame=Box(1, 2, 3, 4)), identity_of(PROFILES["book"].prepare)
    cache = StageCache()
    first = cache.result(stage, "page", Regions, lambda: made)
    assert StageCache.from_bytes(None, cache.to_bytes()).result(stage, "page", Regions, pytest.fail) == first


@dataclass
class Imported:
    identity: str
    asked: object = None

    def transcribe(self, geometry):
        self.asked = geometry
        return Transcript.given([line_of(self.identity, 110, 20)], "imported")


@pytest.mark.parametrize("profile", PROFILES)
def test_an_imported_reading_takes_the_place_of_recognition(read, calls, profile):
    settings = PageSettings(profile=profile, upright=False, direction="horizontal")
    (one, page), (other, _) = (read(settings, imported=Imported(text)) for text in ("别处所读", "另一读法"))
    assert page.text_source == "imported" and "别处所读" in page.text and not calls["detector"]
    assert len({one.record, other.record, record_key(one.scan_sha256, 0, settings)}) == 3
    assert TRADITIONAL[:4] in page.text or page.unread  # what it left out is not lost


def test_an_imported_reading_is_told_how_a_person_turned_the_scan(read, changed):
    _, page = read(changed(faked))
    reading, log = Imported("别处所读"), [correction(page, 1, Turn(box=Box(0, 0, 700, 500), quarter_turns=1))]
    read(changed(faked), imported=reading, log=log)
    assert (reading.asked.scan_size, reading.asked.quarter_turns) == ((700, 500), 1)
