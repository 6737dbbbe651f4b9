"""Times as the scanning room's clock shows them."""

import os
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

TIME_ZONE = "CHENGPIN_TIME_ZONE"


def local(moment: datetime) -> datetime:
    """In the zone that CHENGPIN_TIME_ZONE names, or else in this machine's."""
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return moment.astimezone(ZoneInfo(os.environ.get(TIME_ZONE, "")))
    return moment.astimezone()


def time_text(moment: datetime) -> str:
    """With its offset, for a page that may be read anywhere."""
    shown = local(moment)
    offset = f"{shown:%z}"
    return f"{shown:%Y-%m-%d %H:%M}（UTC{offset[0]}{int(offset[1:3])}{f':{offset[3:5]}' * (offset[3:5] != '00')}）"


def time_left_text(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes < 1:
        return "还需不到 1 分钟"
    return f"约还需 {minutes} 分钟" if minutes < 60 else f"约还需 {minutes // 60} 小时 {minutes % 60} 分钟"
