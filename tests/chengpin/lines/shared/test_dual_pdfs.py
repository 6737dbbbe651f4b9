import pypdfium2 as pdfium

from chengpin.delivery.workspace import Workspace
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import ScanFile
from chengpin.lines.shared.imprint import read_imprint
from chengpin.lines.shared.pdfs import with_text
from chengpin.lines.shared.volume import Volume
from chengpin.ocr.library import PageRef
from chengpin.records import PageRecord
from tests.helpers.support import line_of, page_of, small_page, vips


def test_a_correction_sets_only_its_own_passage_anew(tmp_path):
    workspace = Workspace(str(tmp_path))
    records, image = workspace.library.store, PdfImage.encode(vips(small_page().image), bilevel=True)

    def stored(text):
        pages = [page_of([line_of(text, 50, 100)])]
        records.write(text, PageRecord(scan_sha256="", frame=0, engine="", settings={}, pages=pages).to_json())
        counts = dict.fromkeys(["frame", "side", "pictures", "unread", "characters", "doubtful"], 0)
        file = ScanFile(folder="", key=text, version="")
        return PageRef(file=file, record=text, fresh=False, dpi=300, tone="bw", blank=False, **counts)

    def texts(refs):
        volume = Volume(pages=refs, model=single, imprint=read_imprint([]), chapters=[])
        pdf = pdfium.PdfDocument(workspace.parts.read(with_text(workspace, volume, single)))
        return [page.get_textpage().get_text_bounded() for page in pdf]

    single = workspace.parts.make("", lambda path: write_pdf(path, [PdfPage(page_of([]), image)] * 22, text=False))
    printed = [f"第{number}页" for number in range(22)]
    refs = list(map(stored, printed))
    assert texts(refs) == printed
    records.delete_all(printed[:20])  # so that reading them again would fail
    assert texts([*refs[:21], stored("勘误")]) == [*printed[:21], "勘误"]
