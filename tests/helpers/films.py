"""Sample recordings, and Debian's FFmpeg and 7-Zip to make them and to read back ours."""

import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from chengpin.storage import open_store
from tests.helpers.support import outside

FILM = f"""
[film]
callNumber = "990.1"
subjectMatter = "休閒"
videoDescription = "{"全片" * 50}"
eventDate = "民國93年12月16日"
originalFormat = "betacam sp"
originalConditions = "良好"
copyrightOwner = "文化部"
digitalCopyProvider = "文化部"
publicAccess = "intranet"
workPeople = "受訪者：甲（蘭陽劇團）：講述口音"
"""
PART = "一段" * 50
ONE_FILM = f'line = "moc"\n{FILM}number = "VG305304"\ntitle = "宜蘭"\nsequenceDescription = "{PART}"\n'


def ffmpeg(*arguments):
    if not shutil.which("ffmpeg") and not os.environ.get("CI"):
        pytest.skip("ffmpeg is not installed")
    command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def record(path, *sources, options=""):
    """A file from lavfi sources."""
    path.parent.mkdir(parents=True, exist_ok=True)
    ffmpeg(*(part for source in sources for part in ("-f", "lavfi", "-i", source)), *options.split(), path)
    return path


def joined_broadcasts(path, change):
    """Two seconds of one format, and two of another."""
    later = f"-output_ts_offset 2.02 -mpegts_flags initial_discontinuity {change}"
    sources = "color=white:s=160x120:d=2", "sine=d=2"
    path.write_bytes(b"".join(record(path, *sources, options=f"-c:v mpeg2video {o}").read_bytes() for o in ("", later)))
    return path


def ffprobe(path):
    """The container, the picture and the sound."""
    shown = "-show_format", "-show_streams", "-show_data"
    found = json.loads(outside("ffprobe", "-v", "error", *shown, "-of", "json", path))
    streams = {stream["codec_type"]: stream for stream in found["streams"]}
    return found["format"], streams["video"], streams["audio"]


def frames_of(path, width, height, count=10**6):
    """Every frame as it is stored, in grey."""
    shrunk = f"scale={width}:{height}:flags=area,format=gray"
    data = ffmpeg("-i", path, "-vf", shrunk, "-vsync", "passthrough", "-frames:v", count, "-f", "rawvideo", "-")
    return np.frombuffer(data, np.uint8).reshape(-1, height, width).astype(int)


def unpacked(image, folder):
    """The volume name, and each file's SHA-256, as 7-Zip finds them."""
    outside("7z", "x", "-tudf", f"-o{folder}", image)
    label = re.search(r"LogicalVolumeId: (.*)|Comment = (\S.*)", outside("7z", "l", "-tudf", image))
    store = open_store(folder)
    return label[1] or label[2], {entry.key: store.sha256(entry.key) for entry in store.entries()}
