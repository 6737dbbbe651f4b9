from chengpin.books.images import page_images, page_key, read_with_images
from chengpin.delivery.workspace import Workspace
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import inspect_scan
from chengpin.pages.settings import PageSettings
from tests.support import scan_file, small_page


def test_both_grades_keep_a_straight_g4_scan_as_it_is_coded(tmp_path):
    path, workspace, grades = tmp_path / "a.tif", Workspace(str(tmp_path / "out")), ("high", "low")
    picture = small_page().image.convert("L").point(lambda level: 255 * (level > 128), "1")
    # Black as zero codes every run in the other colour, so coding the page anew would give other bytes.
    picture.save(path, compression="group4", strip_size=1 << 30, dpi=(300, 300), tiffinfo={262: 1})
    (ref,) = read_with_images(workspace, inspect_scan(scan_file(path)), 0, PageSettings(), grades)
    parts = page_images(workspace, ref, 0, grades, ())
    for grade in grades:
        image = PdfImage.from_bytes(workspace.parts.read(parts[page_key(grade, 0)]))
        assert image.inverted and image.data in path.read_bytes()
