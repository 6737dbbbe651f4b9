"""Real recordings are surveyed and encoded, and Debian's FFmpeg reads the result."""

import numpy as np
import psutil
import pytest

from chengpin.core import progress
from chengpin.core.errors import BadInput, Cancelled
from chengpin.video.encoding import Target, encode
from chengpin.video.survey import survey
from chengpin.video.timeline import Span
from tests.helpers.films import ffmpeg, frames_of, joined_broadcasts, record
from tests.helpers.support import scan_file

LOSSLESS = ("-c:v", "ffv1", "-c:a", "pcm_s16le", "-f", "nut")
SMALL = Target(size=(96, 16), shape=(6, 1), sample_rate=48000, options=LOSSLESS)
SQUARE = "drawbox=x=(iw-{0})/2:y=(ih-{1})/2:w={0}:h={1}:c=white:t=fill"


def counter(rate, seconds):
    """Each frame shows its number in twelve bits."""
    bits = "geq=lum='16+219*mod(floor(N/pow(2,floor(X/8))),2)':cb=128:cr=128"
    return f"color=s=96x16:r={rate}:d={seconds},format=yuv420p,{bits}"


def numbers(path):
    return ((frames_of(path, 12, 1)[:, 0] > 128) @ (1 << np.arange(12))).tolist()


def samples(path):
    return np.frombuffer(ffmpeg("-i", path, "-ac", 1, "-f", "s16le", "-"), np.int16).astype(int)


def encoded(path, recording, spans=None, target=SMALL, card=()):
    encode(path, recording, spans or [Span(0, recording.frames)], target, card=card, stage="转档")
    return path


@pytest.mark.parametrize(
    ("name", "rate", "options"),
    [
        ("ntsc.mp4", "30000/1001", "-g 90"),
        ("pal.mov", "25", "-c:v mjpeg -q:v 2 -c:a pcm_s16le"),
        ("late.mkv", "24000/1001", "-output_ts_offset 3.3 -c:a flac"),
        ("broadcast.ts", "50", "-c:v mpeg2video -q:v 2 -bf 2"),
        ("capture.avi", "25", "-c:v mpeg4 -q:v 2 -c:a pcm_s16le"),
    ],
)
def test_cuts_lose_no_frame_and_no_sample(tmp_path, name, rate, options):
    recording = survey(scan_file(record(tmp_path / name, counter(rate, 26), "sine=97:r=48000:d=26", options=options)))
    assert recording.frames == pytest.approx(26 * 29.97, abs=2)
    whole = encoded(tmp_path / "whole", recording)
    cuts = [Span(0, 377), Span(377, 701), Span(701, recording.frames)]
    pieces = [encoded(tmp_path / str(span.start), recording, [span]) for span in cuts]

    shown = [number for piece in pieces for number in numbers(piece)]
    assert shown == numbers(whole)
    if rate != "50":
        assert sorted(set(shown)) == numbers(tmp_path / name)
    heard, uncut = np.concatenate([samples(piece) for piece in pieces]), samples(whole)
    assert len(heard) == len(uncut) == round(recording.frames * 1601.6)
    assert np.abs(heard - uncut).mean() < (30 if not name.endswith("mkv") else 800)  # Matroska counts milliseconds
    joined = encoded(tmp_path / "joined", recording, [Span(30, 60), Span(700, 730)])
    assert numbers(joined) == shown[30:60] + shown[700:730]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("plain.mp4", ""),
        ("late-sound.mkv", "-af atrim=start=2 -c:a flac"),
        ("late-picture.mkv", "-vf trim=start=2 -vsync passthrough -c:a flac"),
        ("dropouts.mkv", "-af aselect='not(between(t,3,4.5))' -vf select='not(between(t,5,7))' -vsync vfr -c:a flac"),
        ("slow-clock.mkv", "-af asetrate=44300,asetpts=N/44100/TB -c:a flac"),
        ("broadcast.ts", "-c:v mpeg2video"),
    ],
)
def test_sound_stays_in_step_to_the_end(tmp_path, name, options):
    flash = "color=s=96x16:r=25:d=25,drawbox=c=white:t=fill:enable='gte(t,24)'"
    beep = "aevalsrc='gte(t,24)*sin(3000*t)':s=44100:d=25"
    recording = survey(scan_file(record(tmp_path / name, flash, beep, options=options)))
    for start in (0, 600):
        result = encoded(tmp_path / "result", recording, [Span(start, recording.frames)])
        seen, heard = np.argmax(frames_of(result, 2, 2)[:, 0, 0] > 128), np.argmax(np.abs(samples(result)) > 8000)
        assert seen / 29.97 == pytest.approx(heard / 48000, abs=0.04) == pytest.approx(24 - start / 29.97, abs=0.1)


@pytest.mark.parametrize(("picture", "sound"), [(2, 24), (24, 2)])
def test_the_longer_of_picture_and_sound_is_kept(tmp_path, picture, sound):
    recording = survey(scan_file(record(tmp_path / "a.mp4", counter(25, picture), f"sine=d={sound}")))
    end = encoded(tmp_path / "end", recording, [Span(690, recording.frames)])
    assert recording.frames == pytest.approx(24 * 29.97, abs=2)
    assert (numbers(end)[-1], samples(end).max() > 1000) == (25 * picture - 1, sound == 24)


@pytest.mark.parametrize(
    ("size", "pixel", "turned", "shape"),
    [
        ((720, 576), (64, 45), False, 16 / 9),
        ((720, 480), (8, 9), False, 4 / 3),
        ((801, 333), (1, 1), False, 801 / 333),
        ((640, 360), (1, 1), True, 9 / 16),
        ((480, 360), (4, 3), True, 9 / 16),
    ],
)
def test_a_square_stays_square_and_the_picture_whole(tmp_path, size, pixel, turned, shape):
    square = SQUARE.format(round(200 * pixel[1] / pixel[0]), 200)
    source = "color=gray:r=25:d=0.2,format=yuv444p,scale={}:{},setsar={}/{},".format(*size, *pixel) + square
    path = record(tmp_path / "a.mp4", source)
    if turned:
        ffmpeg("-i", path, "-c", "copy", "-metadata:s:v", "rotate=90", path := tmp_path / "turned.mp4")
    recording = survey(scan_file(path))
    assert recording.shape == pytest.approx(shape, rel=0.01)
    for screen in [(4, 3), (16, 9)]:
        target = Target(size=(720, 480), shape=screen, sample_rate=48000, options=LOSSLESS)
        frame = frames_of(encoded(tmp_path / "b", recording, target=target), 480 * screen[0] // screen[1], 480)[0]
        for level, wanted in [(190, 1), (60, shape)]:
            assert (frame > level).any(0).sum() / (frame > level).any(1).sum() == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize(("flag", "order"), [("prog", "tff"), ("prog", "bff"), ("tff", "tff")])
def test_combing_goes_whether_or_not_it_is_flagged(tmp_path, flag, order):
    moving = "color=s=64x480:r=50:d=1,geq=lum='128+100*sin((X-3*N)/9+Y/40)':cb=128:cr=128"
    source = f"{moving},tinterlace=interleave_{'top' if order == 'tff' else 'bottom'},setfield={flag}"
    path = record(tmp_path / "a.mkv", source, options="-c:v ffv1")
    recording = survey(scan_file(path))
    target = Target(size=(64, 480), shape=(2, 15), sample_rate=48000, options=LOSSLESS)
    result = frames_of(encoded(tmp_path / "b", recording, target=target), 64, 480)
    assert (recording.field_order, len(result)) == (order, 30)
    assert np.abs(np.diff(result, axis=1)).mean() < np.abs(np.diff(frames_of(path, 64, 480), axis=1)).mean() / 4

    kept = encoded(tmp_path / "c", recording.model_copy(update={"field_order": "progressive"}), target=target)
    assert (frames_of(kept, 64, 480)[0] == frames_of(path, 64, 480)[0]).all()


def test_a_new_frame_size_is_fitted_anew(tmp_path):
    recording = survey(scan_file(joined_broadcasts(tmp_path / "a.ts", "-s 320x180 -aspect 16:9")))
    target = Target(size=(160, 120), shape=(4, 3), sample_rate=48000, options=LOSSLESS)
    result = encoded(tmp_path / "b", recording, target=target)
    assert recording.frames == pytest.approx(120, abs=2) and not recording.pixels_change_shape
    assert (frames_of(result, 2, 120)[[10, -10], :, 0] > 128).sum(axis=1).tolist() == [120, 90]
    assert len(samples(result)) == round(recording.frames * 1601.6)


def test_a_new_sample_rate_is_refused(tmp_path):
    with pytest.raises(BadInput, match="change midway"):
        survey(scan_file(joined_broadcasts(tmp_path / "a.ts", "-ar 48000")))


def test_high_dynamic_range_is_brought_down(tmp_path):
    """Reference white is 58 % of PQ's range, and would be a dull grey if taken as it is."""
    tags = "-color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc -color_range tv -c:v ffv1"
    path = record(tmp_path / "a.mkv", "color=0x949494:s=96x16:d=0.2,format=yuv420p10le", options=tags)
    assert frames_of(encoded(tmp_path / "b", survey(scan_file(path))), 2, 2).min() > 200


def test_a_sound_recording_gets_a_card_and_its_cover_is_no_film(tmp_path):
    sources = "aevalsrc='gte(t,2)*sin(3000*t)':d=3", "color=red:s=32x32:d=0.04"
    path = record(tmp_path / "a.mp3", *sources, options="-map 0 -map 1 -c:v png -disposition:v attached_pic")
    recording = survey(scan_file(path))
    assert (recording.streams.picture, recording.scenes[0], recording.scenes[2]) == (None, "-", "g")
    target = Target(size=(160, 120), shape=(4, 3), sample_rate=48000, options=LOSSLESS)
    shown = frames_of(encoded(tmp_path / "b", recording, target=target, card=["很長的片名" * 30, "文化部"]), 160, 120)
    assert len(shown) == 90 and (shown[0] == shown[-1]).all()
    assert shown[0, 12:-12, 12:-12].max() > 100 > np.concatenate([shown[0, :12].T, shown[0, :, :12]]).max()


def test_leader_bars_colour_and_grey_are_told_apart(tmp_path):
    scenes = ["smptebars=", "smptehdbars=", "pal75bars=", "color=black:", "color=blue:", "testsrc2=", "life="]
    sources = [f"{scene}s=320x240:r=5,trim=end=1,setsar=1,format=yuv420p,noise=alls=12" for scene in scenes]
    path = record(tmp_path / "a.mkv", *sources, options=f"-filter_complex concat=n={len(scenes)} -c:v ffv1")
    assert survey(scan_file(path)).scenes == "|||--cg"


@pytest.mark.parametrize("content", ["", "not a film", "ffconcat version 1.0\nfile other.avi\n"])
def test_what_is_no_recording_is_named(tmp_path, content):
    record(tmp_path / "other.avi", counter(25, 1))
    (tmp_path / "a.mp4").write_text(content)
    with pytest.raises(BadInput, match=r"a\.mp4.*不是影音文件"):
        survey(scan_file(tmp_path / "a.mp4"))


def test_a_listener_hears_progress_and_can_stop_ffmpeg(tmp_path):
    recording, heard = survey(scan_file(record(tmp_path / "a.avi", counter(25, 1)))), []

    def stop_once_under_way(stage, done, total):
        heard.append(total)
        if done:
            raise Cancelled

    with progress.listening(stop_once_under_way), pytest.raises(Cancelled):
        encoded(tmp_path / "b", recording, [Span(0, 3_000_000)])
    assert set(heard) == {100_100}
    assert not [child for child in psutil.Process().children() if "ffmpeg" in child.name()]
