"""Proofread, train, and read the book again: the whole loop, through a real Prefect server."""

import json
from pathlib import Path

import pytest
from PIL import ImageOps

from chengpin.core.errors import BadInput
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.workspace import Workspace
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.edits import Retype
from chengpin_app.demo.drawing import scanned
from chengpin_app.demo.woodblock import Block
from flows.guji import guji
from flows.train import train
from tests.helpers.desk import correction
from tests.helpers.support import frame

pytest.importorskip("jax")
pytestmark = pytest.mark.usefixtures("prefect_server")

RARE = "𠁅"
"""The alphabet lacks it. The leaves print a mirrored 郡 for it."""
TEXT = (
    "天地玄黃宇宙洪荒日月盈昃辰宿列張寒來暑往秋收冬藏雲騰致雨露結為霜金生麗水玉出崑岡劍號巨闕珠稱夜光果珍李柰菜重芥薑"
)
TEXT += (
    "海鹹河淡鱗潛羽翔龍師火帝鳥官人皇始制文字乃服衣裳推位讓國有虞陶唐弔民伐罪周發殷湯坐朝問道垂拱平章愛育黎首臣伏戎羌"
)
JOB = 'line = "guji"\n[book]\ntitle = "千文"\n'


def leaf(text):
    """And the text as it is printed, with two rare characters in each column."""
    block, printed = Block(columns=3), ""
    for column in range(6):
        own = text[8 * column : 8 * column + 8]
        printed += (own := f"{own[:2]}{RARE}{own[2:6]}{RARE}{own[6:]}")
        block.column(column, own.replace(RARE, "郡"))
    for box in (box.grown(2) for char, box in block.chars if char == "郡"):
        block.image.paste(ImageOps.mirror(block.image.crop(box)), box)
    return scanned(block.image, 1, skew=0), printed


def test_a_proofread_job_teaches_a_character_that_the_alphabet_lacks(tmp_path):
    job, out, models = (tmp_path / name for name in ("job", "out", "models"))
    (job / "scans").mkdir(parents=True)
    (job / "job.toml").write_text(JOB, encoding="utf-8")
    leaves = [leaf(TEXT[:48]), leaf(TEXT[48:96])]
    for number, (image, _) in enumerate(leaves):
        image.save(job / f"scans/{number}.png", dpi=(300, 300))
    guji(str(job), str(out))
    with pytest.raises(BadInput, match="Proofread at the desk"):
        train([str(out / "job")], str(models))

    workspace = Workspace(str(out))
    for ref, (_, printed) in zip(workspace.job("job").load(PROOFS, Proofs).pages, leaves, strict=True):
        page = workspace.library.page(ref)
        chars = [char for line in page.lines() for char in line.chars]
        assert RARE not in page.text
        edits = [Retype(box=char.box, was=char.text, now=true) for char, true in zip(chars, printed, strict=True)]
        workspace.corrections.add(ref.scan_sha256, 0, correction(page, 1, *edits))
    guji(str(job), str(out))

    result = train([str(out / "job")], str(models), epochs=4)
    assert result.new_characters == RARE and result.errors_after < result.errors_before
    assert json.loads((models / "training.json").read_text(encoding="utf-8"))["kept_back"] == 14

    image, printed = leaf(TEXT[::-1])
    (unseen,) = read_frame(frame(image), PageSettings(profile="guji", upright=False, models=str(models)))
    assert "".join(unseen.text.split()) == printed

    (job / "job.toml").write_text(f"{JOB}[pages]\nmodels = '{models}'\n", encoding="utf-8")
    outcome = guji(str(job), str(out))
    beside = Path(outcome.tree).parent
    assert outcome.recognised == 2
    assert json.loads((beside / "receipt.json").read_text(encoding="utf-8"))["tools"]["models"] == result.models
    refs = workspace.job("job").load(PROOFS, Proofs).pages
    chars = [char for page in workspace.library.pages(refs) for line in page.lines() for char in line.chars]
    assert "".join(char.text for char in chars) == leaves[0][1] + leaves[1][1] and not any(ref.unfit for ref in refs)
