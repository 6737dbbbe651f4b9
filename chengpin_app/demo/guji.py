"""A sample ancient book: the opening of the 千字文 in two volumes, with notes written for the demo."""

from pathlib import Path

from chengpin_app.demo.drawing import DPI, scanned
from chengpin_app.demo.woodblock import Block

_JOB = 'line = "guji"\n\n[book]\ntitle = "千字文注"\n'


def _leaf(number: str, columns: list[str]) -> Block:
    block = Block()
    block.centre("千字文", number)
    for index, text in enumerate(columns):
        block.column(index, text)
    return block


def leaves() -> dict[str, Block]:
    first = _leaf(
        "一",
        [
            "千字文注卷上",
            "天地玄黃(天色深遠/地色中和)宇宙",
            "洪荒日月盈昃辰宿列張",
            "寒來暑往(四時相/推移也)秋收冬",
            "藏閏餘成歲律呂調陽雲",
            "騰致雨露結●霜金生麗",
            "水[音義]玉出崑岡{注}劍號",
            "巨闕珠稱夜光",
        ],
    )
    first.seal(0, 8)
    second = _leaf("二", ["果珍李柰菜重芥薑海鹹", "河淡鱗潛羽翔", "", "　山川圖"])
    second.picture(4, 7)
    third = _leaf("一", ["千字文注卷下", "龍師火帝(以龍紀官/以火紀事)鳥官", "", "始制文字乃服衣裳推位", "讓國有虞陶唐"])
    third.column(2, "人皇", row=-1)
    return {"卷上/1.jpg": first, "卷上/2.jpg": second, "卷下/1.jpg": third}


def write_job(folder: Path) -> None:
    for seed, (name, block) in enumerate(leaves().items()):
        path = folder / "scans" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        scanned(block.image, seed).save(path, dpi=(DPI, DPI), quality=90)
    (folder / "job.toml").write_text(_JOB, encoding="utf-8")
