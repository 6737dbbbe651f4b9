"""Films through the whole flow. Debian's ffprobe and 7-Zip read what is delivered."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from lxml import etree

from chengpin.lines import check
from chengpin.storage import open_store
from chengpin.video import ffmpeg as our_ffmpeg
from flows.moc import moc
from tests.helpers.films import FILM, ONE_FILM, PART, ffmpeg, ffprobe, frames_of, record, unpacked
from tests.helpers.support import ONE_BOOK, copy_tree, outside, write_job

pytestmark = pytest.mark.usefixtures("prefect_server")
ID = "cca100001-mv-vg305304"


def film_job(folder, toml, name, *sources, options=""):
    record(folder / "scans" / name, *sources, options=options)
    (folder / "job.toml").write_text(toml, encoding="utf-8")
    return str(folder)


def assert_as_prescribed(path, seconds, sample_rate, aspect="4:3"):
    container, picture, sound = ffprobe(path)
    assert float(container["duration"]) == pytest.approx(seconds, abs=0.15)
    assert (sound["sample_rate"], sound["channels"]) == (str(sample_rate), 2)
    assert len(frames_of(path, 2, 2)) == pytest.approx(round(seconds * 30000 / 1001), abs=1)
    assert picture["r_frame_rate"] == "30000/1001"
    found = container["format_name"], picture["codec_name"], picture["width"], picture["height"]
    found += sound["codec_name"], sound["bit_rate"]
    if path.suffix == ".mpg":
        assert found == ("mpeg", "mpeg2video", 720, 480, "mp2", "192000")
        assert (picture["display_aspect_ratio"], picture["bit_rate"]) == (aspect, "7609200")
        assert int(container["bit_rate"]) == pytest.approx(8_000_000, abs=150_000 + 1e6 / seconds)
    else:
        assert found == ("asf", "wmv2", 640, 480, "wmav2", "96000")
        # WMV 8 declares its rate in its own header: five bits of frame rate, then eleven of Kibit/s.
        declared = int(picture["extradata"].split()[1], 16) & 0x7FF
        assert (picture.get("display_aspect_ratio", "4:3"), declared) == ("4:3", 1_500_000 // 1024)
        assert (1_550_000 if seconds > 30 else 0) < int(container["bit_rate"]) < 1_700_000 + 3.4e6 / seconds


def test_a_book_and_a_film_from_s3_to_images_and_again_without_encoding(tmp_path, bucket, monkeypatch):
    toml = (
        f'{ONE_BOOK}{FILM}number = "VG305304"\ntitle = "宜蘭(一)"\nsequences = ["0:00 {PART}", "0:01 {PART}"]\n'
        "[moc]\ndisc_bytes = 4_500_000\n[discs]\nimages = true\n"
    )
    job = write_job(tmp_path / "job", toml, pages=1)
    flash = "color=blue:s=320x180:r=25:d=5,drawbox=w=160:c=red:t=fill,drawbox=c=white:t=fill:enable='gte(t,4.48)'"
    record(job / "scans/tape.mp4", flash, "aevalsrc='gte(t,4.48)*sin(3000*t)':s=44100:d=5")
    copy_tree(open_store(job), bucket.sub("job"))
    outcome = moc(bucket.url("job"), bucket.url("out"))
    copy_tree(open_store(outcome.tree).parent(), open_store(tmp_path / "got"))
    tree, discs = tmp_path / "got/tree", tmp_path / "got/discs"

    assert outcome.findings == []
    masters, displays = (sorted(tree.glob(f"{letter}*/*")) for letter in "DE")
    assert [f"{path.parent.name}/{path.name}" for path in masters] == [
        f"D000000{disc}/{ID}-000{number}-u.mpg" for disc, number in [(1, 1), (1, 2), (2, 3)]
    ]
    for files in (masters, displays):
        for path, seconds in zip(files, [1, 2, 2], strict=True):
            assert_as_prescribed(path, seconds, 44100, "16:9")
        # ffmpeg 5.1 plays the padding of the last AAC block too, and no sound is cut off.
        assert sum(len(frames_of(path, 2, 2)) for path in files) in (150, 151)
        assert lag_of_sound(files[-1]) == pytest.approx(0, abs=0.02)
    assert_as_prescribed(tree / f"F0000001/{ID}-0001-t.wmv", 5.02, 44100)
    assert (frames_of(displays[0], 4, 8)[0] > 8).all(axis=1).tolist() == [False, *[True] * 6, False]

    metadata = etree.parse(tree / f"H0000001/{ID}.xml")
    facts = "title | eventDate | frameRate | frequency | color | archiveLocation | sequence[3]/digitalObject"
    assert [element.text for element in metadata.xpath(facts)] == [
        *("宜蘭（一）", "2004-12-16", "29.97", "44100", "COLOR", "D0000001", "D0000002"),
        *(f"{ID}-{name}" for name in ("0003-u.mpg", "0003-m.wmv", "0001-t.wmv")),
    ]
    receipt = json.loads((tmp_path / "got/receipt.json").read_bytes())
    assert (sorted(receipt["scans"]), "ffmpeg" in receipt["tools"]) == (["scans/1.jpg", "scans/tape.mp4"], True)

    for folder in tree.iterdir():
        image, files = discs / f"{folder.name}.iso", open_store(folder)
        hashes = {entry.key: files.sha256(entry.key) for entry in files.entries()}
        assert unpacked(image, tmp_path / folder.name) == (folder.name, hashes)
        assert image.stat().st_size <= 4_500_000 and image.with_suffix(".html").is_file()
        alone = check(str(image))
        assert (alone.findings, alone.not_checked[-1].rule) == ([], "image.alone")
    assert check(bucket.url("out/job/revisions/0001/discs")).findings == []
    (discs / "D0000002.iso").unlink()
    assert {"receipt.missing", "moc.film.objects"} <= {finding.rule for finding in check(str(discs)).findings}

    monkeypatch.delattr(our_ffmpeg, "run")
    assert moc(bucket.url("job"), bucket.url("out")).unchanged


def lag_of_sound(path):
    """Between the white flash and the tone, by the file's own timestamps."""

    def first(kind):
        shown = "-select_streams", kind, "-show_entries", "frame=pts_time", "-of", "default=nw=1:nk=1"
        return float(outside("ffprobe", "-v", "error", *shown, path).split()[0])

    seen = first("v") + np.argmax(frames_of(path, 2, 8)[:, 4, 1] > 200) / 29.97
    samples = np.frombuffer(ffmpeg("-i", path, "-ac", 1, "-f", "s16le", "-"), np.int16)
    return first("a") + np.argmax(samples > 8000) / 44100 - seen


def test_a_sound_recording_with_dublin_core_on_a_hard_disk(tmp_path):
    toml = 'line = "moc"\n[film]\nnumber = "cd1"\ntitle = "恆春調"\n'
    toml += '[moc]\nfilm_metadata = "dublin-core"\nhard_disk_bytes = 120_000_000_000\n'
    job = film_job(tmp_path / "job", toml, "a.flac", "sine=r=96000:d=2")
    outcome = moc(job, str(tmp_path / "out"))
    tree = Path(outcome.tree)
    assert [finding.rule for finding in outcome.findings] == ["moc.film.dublin-core"]
    for name in ("D0000001/*-u.mpg", "E0000001/*-m.wmv", "HDD0000001/F/*-t.wmv"):
        assert_as_prescribed(next(tree.glob(name)), 2, 48000)
    metadata = etree.parse(tree / "HDD0000001/H/cca100001-mv-cd1.xml")
    dc = {"dc": "http://purl.org/dc/elements/1.1/"}
    assert metadata.xpath("(dc:title | dc:type)/text()", namespaces=dc) == ["恆春調", "Sound"]
    assert moc(str(shutil.copytree(job, tmp_path / "moved/job")), str(tmp_path / "out")).unchanged


def test_a_grainy_tape_keeps_to_its_rates(tmp_path):
    grain = "color=gray:s=640x480:r=30:d=2,noise=c0s=60:c0f=t"
    job = film_job(tmp_path / "job", ONE_FILM, "a.avi", grain, options="-c:v rawvideo")
    tree = Path(moc(job, str(tmp_path / "out")).tree)
    assert_as_prescribed(tree / f"E0000001/{ID}-0001-m.wmv", 2, 48000)


@pytest.mark.parametrize(
    ("name", "seconds", "sample_rate", "aspect", "colour"),
    [
        ("dv-pal-interlaced.mov", 1, 48000, "4:3", "COLOR"),
        ("friday.mp4", 6.17, 44100, "4:3", "BW"),
        pytest.param(
            "tears-of-steel-battle-clip-medium.webm", 70.55, 44100, "16:9", "COLOR", marks=pytest.mark.thorough
        ),
    ],
)
def test_real_films(tmp_path, corpus, name, seconds, sample_rate, aspect, colour):
    open_store(tmp_path / "job").write("job.toml", ONE_FILM.encode())
    open_store(tmp_path / "job/scans").upload(name, corpus / "video" / name)
    outcome = moc(str(tmp_path / "job"), str(tmp_path / "out"))
    tree = Path(outcome.tree)
    assert (outcome.findings, etree.parse(tree / f"H0000001/{ID}.xml").findtext("color")) == ([], colour)
    for letter, length in [("D", seconds), ("E", seconds), ("F", min(seconds, 60))]:
        assert_as_prescribed(next(tree.glob(f"{letter}*/*")), length, sample_rate, aspect)


@pytest.mark.parametrize("whole_group", [True, False], ids=["Ctrl-C", "SIGTERM"])
def test_cancelling_ends_ffmpeg_and_leaves_no_half_written_file(tmp_path, whole_group):
    job, scratch = film_job(tmp_path / "job", ONE_FILM, "a.flac", "anullsrc=r=8000:d=1200"), tmp_path / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-m", "chengpin_app", "run", job, "--to", tmp_path / "out"]
    with subprocess.Popen(command, env={**os.environ, "TMPDIR": str(scratch)}, start_new_session=True) as run:
        try:
            while not list(scratch.glob("*/part")):
                assert run.poll() is None
                time.sleep(0.2)
            encoders = psutil.Process(run.pid).children()
            os.killpg(run.pid, signal.SIGINT) if whole_group else run.terminate()
            assert run.wait(120) != 0
        finally:
            run.terminate()
    assert encoders and not any(encoder.is_running() for encoder in encoders)
    assert list(scratch.glob("chengpin-*")) == []
    assert [entry.key.rpartition("/")[0] for entry in open_store(tmp_path / "out").entries()] == ["_cache/scans"]
