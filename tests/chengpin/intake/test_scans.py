import io
import random
from contextlib import suppress

import numpy as np
import pikepdf
import pytest
import pyvips
from PIL import Image

from chengpin.core.errors import BadInput
from chengpin.intake.names import is_litter, natural_order
from chengpin.intake.scans import decode, inspect_scan
from chengpin.storage import open_store
from tests.helpers.support import scan_file, vips


def corner():
    """White, with a black top left corner."""
    picture = Image.new("L", (120, 80), 255)
    picture.paste(0, (0, 0, 40, 40))
    return picture


def test_natural_order():
    names = ["封面.jpg", "2.jpg", "2a.jpg", "10.jpg", "１１.jpg", "第2页.TIF", "第10页.jpg", "封底.jpg"]
    assert natural_order(reversed(names)) == names
    for folders in (["卷二/9.jpg", "卷十/1.jpg", "卷十一/1.jpg"], ["上/1.jpg", "中/1.jpg", "下/1.jpg"]):
        assert natural_order(reversed(folders)) == folders


def test_litter():
    assert all(map(is_litter, ["scans/Thumbs.db", "scans/._1.jpg", "__MACOSX/1.jpg", "~$catalog.xlsx"]))
    assert not is_litter("scans/1.jpg")


@pytest.mark.parametrize(
    ("mode", "kind", "options"),
    [
        ("1", "TIFF", {"compression": "group4"}),
        ("RGB", "TIFF", {}),
        ("L", "JPEG", {}),
        ("CMYK", "JPEG", {}),
        ("P", "PNG", {}),
        ("RGBA", "PNG", {}),
        ("RGB", "JPEG2000", {}),
        ("1", "PDF", {}),
        ("RGB", "PDF", {}),
    ],
)
def test_each_format_is_read_by_its_content(tmp_path, mode, kind, options):
    path = tmp_path / "lies.jpg"
    corner().convert(mode).save(path, kind, dpi=(300, 300), **options)
    decoded = decode(scan_file(path), 0)
    assert (decoded.image.width, decoded.image.height, decoded.image.format) == (120, 80, "uchar")
    assert max(decoded.image(10, 10)) < 60 < 240 < min(decoded.image(100, 60))
    assert decoded.dpi == (None if kind == "JPEG2000" else 300)


@pytest.mark.parametrize("white", [65535, 4095])
def test_sixteen_bits_keep_their_range(tmp_path, white):
    Image.fromarray((np.asarray(corner()) // 255).astype(np.uint16) * white).save(tmp_path / "a.tif")
    image = decode(scan_file(tmp_path / "a.tif"), 0).image
    assert (image(10, 10), image(100, 60)) == ([0], [255])


def test_a_tiff_has_a_frame_for_each_page_but_not_for_thumbnails(tmp_path):
    thumbnail = corner().resize((12, 8))
    thumbnail.encoderinfo = {"tiffinfo": {254: 1}}
    corner().save(tmp_path / "a.tif", save_all=True, append_images=[thumbnail, corner().resize((60, 40))])
    scan = inspect_scan(scan_file(tmp_path / "a.tif"))
    assert [decode(scan.file, index).image.width for index in scan.frames] == [120, 60]


def test_the_orientation_tag_is_honoured(tmp_path):
    exif = Image.Exif()
    exif[274] = 6
    corner().rotate(90, expand=True).save(tmp_path / "a.jpg", exif=exif)
    image = decode(scan_file(tmp_path / "a.jpg"), 0).image
    assert (image.width, image(10, 10)[0] < 50) == (120, True)


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "PNG"])
@pytest.mark.parametrize("orientation", [0, 9])
def test_an_orientation_that_means_nothing_turns_nothing(tmp_path, kind, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    corner().save(tmp_path / "a", kind, exif=exif)
    decoded = decode(scan_file(tmp_path / "a"), 0)
    assert (decoded.image.width, decoded.image(10, 10)[0] < 50, decoded.dpi) == (120, True, None)


def test_the_colour_profile_is_honoured(tmp_path):
    vips(Image.new("RGB", (20, 20), (220, 40, 40))).icc_transform("p3", input_profile="srgb").pngsave(
        tmp_path / "a.png"
    )
    assert abs(pyvips.Image.pngload(tmp_path / "a.png")(5, 5)[0] - 220) > 10
    assert decode(scan_file(tmp_path / "a.png"), 0).image(5, 5) == pytest.approx([220, 40, 40], abs=3)


@pytest.mark.parametrize(("tag", "dpi", "size"), [((72, 72), None, (120, 80)), ((200, 100), 100, (60, 80))])
def test_no_scan_gains_resolution(tmp_path, tag, dpi, size):
    corner().save(tmp_path / "a.tif", dpi=tag)
    decoded = decode(scan_file(tmp_path / "a.tif"), 0)
    assert (decoded.dpi, (decoded.image.width, decoded.image.height)) == (dpi, size)


def test_a_rotated_pdf_page_is_turned(tmp_path):
    corner().save(tmp_path / "a.pdf", dpi=(200, 200))
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        pdf.pages[0].Rotate = 90
        pdf.save(tmp_path / "b.pdf")
    decoded = decode(scan_file(tmp_path / "b.pdf"), 0)
    assert (decoded.dpi, decoded.image.width, decoded.image(70, 10)[0] < 50) == (200, 80, True)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "JPEG2000", "PDF", "empty"])
def test_a_truncated_file_is_named(tmp_path, kind):
    buffer = io.BytesIO()
    if kind != "empty":
        Image.effect_noise((300, 300), 60).save(buffer, kind)
    (tmp_path / "cut.tif").write_bytes(buffer.getvalue()[: buffer.tell() // 2])
    with pytest.raises(BadInput, match=r"(?s)cut\.tif.*again"):
        inspect_scan(scan_file(tmp_path / "cut.tif"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("compression", ["raw", "group4"])
def test_a_tiff_cut_anywhere_loses_no_page_silently(tmp_path, compression):
    page, path = corner().convert("1").resize((24, 16)), tmp_path / "a.tif"
    page.save(path, save_all=True, append_images=[page, page], compression=compression)
    whole = path.read_bytes()
    for size in range(1, len(whole), 2):
        path.write_bytes(whole[:size])
        with suppress(BadInput):
            assert inspect_scan(scan_file(path)).frames == [0, 1, 2], size


def test_a_jpeg_with_restart_markers_and_a_hole_is_refused_at_inspection(tmp_path):
    path = tmp_path / "a.jpg"
    Image.frombytes("RGB", (32, 4000), random.Random(1).randbytes(32 * 4000 * 3)).save(path, restart_marker_rows=1)
    whole = path.read_bytes()
    assert inspect_scan(scan_file(path)).frames == [0]
    path.write_bytes(whole[: len(whole) // 4] + bytes(len(whole) // 2) + whole[-len(whole) // 4 :])
    with pytest.raises(BadInput, match="damaged"):
        inspect_scan(scan_file(path))


def test_the_quick_check_passes_no_jpeg_that_cannot_be_decoded(tmp_path):
    """Its height is no multiple of eight."""
    path, seeded, refused = tmp_path / "a.jpg", random.Random(1), 0
    Image.frombytes("RGB", (64, 71), seeded.randbytes(64 * 71 * 3)).save(path)
    whole = path.read_bytes()
    for at in range(3, len(whole), 13):
        for damaged in (whole[:at], whole[:at] + b"\xff" + whole[at + 1 :]):
            path.write_bytes(damaged)
            try:
                scan = inspect_scan(scan_file(path))
            except BadInput:
                refused += 1
            else:
                decode(scan.file, 0)
    assert refused > len(whole) / 13


def test_a_locked_pdf_is_named(tmp_path):
    with pikepdf.new() as pdf:
        pdf.add_blank_page()
        pdf.save(tmp_path / "a.pdf", encryption=pikepdf.Encryption(user="secret", owner="secret"))
    with pytest.raises(BadInput, match="password"):
        inspect_scan(scan_file(tmp_path / "a.pdf"))


def test_a_scan_replaced_after_listing_is_refused(tmp_path):
    corner().save(tmp_path / "a.png")
    scan = inspect_scan(scan_file(tmp_path / "a.png"), open_store(tmp_path / "cache"))
    corner().resize((50, 50)).save(tmp_path / "a.png")
    with pytest.raises(BadInput, match="replaced"):
        decode(scan.file, 0)
    assert inspect_scan(scan_file(tmp_path / "a.png"), open_store(tmp_path / "cache")).sha256 != scan.sha256


def test_every_real_file_decodes(corpus):
    for path in [*(corpus / "odd-images").iterdir(), *(corpus / "books").iterdir()]:
        scan = inspect_scan(scan_file(path))
        assert decode(scan.file, scan.frames[-1]).image.bands in (1, 3), path.name
