"""Speed and size on real scans, for each line and beside OCRmyPDF.

    python benchmarks/real_jobs.py CORPUS [--only PART ...]

CORPUS has books/whole-book_120p.pdf, books/striped-g4_8p.pdf, scored/guji and scored/newspaper-1939. Leave the machine
idle meanwhile.
"""

import argparse
import io
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import peers
import pikepdf
import whole_jobs
from measuring import chengpin, scans_in

from chengpin.storage import open_store

_NIGHT = 8 * 3600
_PART = 40
"""Pages of the whole book, for the lines that read as `book` does."""
_EXPORT = """\
line = "export"
[book]
"书名" = "计时用书"
"ISBN" = "9787000000018"
"责任者" = "示范甲著"
"分类号" = "F252"
"内容简介" = "计时用。"
"出版社" = "示范出版社"
"出版国" = "中国"
"出版日期" = "2015年3月"
"授权可销售国家" = "美国"
"授权起始日期" = "2025-01-01"
"授权截止日期" = "2030-12-31"
"价格" = 9.9
"币制" = "人民币"
"试读范围" = "10%"
"下载条款" = "100%"
"打印范围" = 0
"""
_MOC = """\
line = "moc"
[pages]
dpi = 300
[book]
mainTitle = "計時用書"
ISBN = "9787000000018"
callNumber = "020"
language = "中文"
holderStatement = "永久授權"
accessRestrictions = "intranet"
ownerCountry = "中華民國"
ownerName = "文化部"
originalConditions = "良好"
"""
_GUJI = 'line = "guji"\n[book]\ntitle = "計時用書"\n'


def against_its_source(name: str, data: bytes, source: Path) -> None:
    """The text layer is what remains of the PDF without its images."""
    with pikepdf.open(io.BytesIO(data)) as pdf:
        has_text = any("/Font" in page.Resources for page in pdf.pages)
        for page in pdf.pages:
            del page.Resources.XObject
        pdf.save(rest := io.BytesIO(), object_stream_mode=pikepdf.ObjectStreamMode.generate)
    text, scans = rest.tell() * has_text, source.stat().st_size
    print(f"  {name}: {len(data):,} bytes; source {scans:,}, text {text:,}; {len(data) / (scans + text):.2f} times")


def delivered(name: str, toml: str, files: list[Path], pages: int, work: Path, folder: str = "") -> None:
    (scans := work / name / "scans" / folder).mkdir(parents=True)
    for number, file in enumerate(files, 1):
        shutil.copyfile(file, scans / f"{number:03}{file.suffix}")
    job = whole_jobs.uploaded(work / name, toml)
    # A book that fails its check has cost the same.
    cost = chengpin("run", job, "--to", whole_jobs.destination(job), allowed=(0, 1))
    print(f"{name}, {pages} pages: {cost}; {_NIGHT * pages / cost.seconds:,.0f} a night")
    if len(files) == 1 and "moc" not in name:
        store = open_store(whole_jobs.destination(job))
        for entry in store.entries():
            if "/tree/" in entry.key and entry.key.endswith(".pdf"):
                against_its_source(entry.key.partition("/tree/")[2], store.read(entry.key), files[0])


def every_line(corpus: Path, work: Path) -> None:
    book, part = corpus / "books/whole-book_120p.pdf", work / "part.pdf"
    with pikepdf.open(book) as whole, pikepdf.new() as some:
        some.pages.extend(whole.pages[:_PART])
        some.save(part)
    leaves, sheets = (scans_in(corpus / "scored" / name) for name in ("guji", "newspaper-1939"))
    with whole_jobs.servers(work):
        delivered("book", whole_jobs.BOOK, [book], 120, work)
        delivered("export", _EXPORT, [part], _PART, work)
        delivered("export-strips", _EXPORT, [corpus / "books/striped-g4_8p.pdf"], 8, work)
        delivered("moc", _MOC, [part], _PART, work)
        delivered("guji", _GUJI, leaves, len(leaves), work)
        delivered("newspaper", whole_jobs.NEWSPAPER + "[pages]\ndpi = 300\n", sheets, len(sheets), work, "1939-04-21")


def by_processes(corpus: Path, work: Path) -> None:
    scans = corpus / "scored/prose"
    for name, threads in (("two threads", "2"), ("two processes", "0")):
        workers = {"CHENGPIN_WORKERS": "2", "CHENGPIN_THREADS": threads}
        print(f"chengpin ocr on {name}: {chengpin('ocr', scans, '--out', work / name, env=workers)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", nargs="+", choices=["peer", "lines", "processes"])
    parser.add_argument("--peers", type=Path, default=Path(".tools/peers"), help="their environment, made if missing")
    asked = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with TemporaryDirectory(prefix="chengpin-") as folder:
        corpus, work = asked.corpus.resolve(), Path(folder)
        book, chosen = corpus / "books/whole-book_120p.pdf", asked.only or ["peer", "lines", "processes"]
        if "peer" in chosen:
            against_its_source("chengpin ocr", peers.on_a_pdf(book, asked.peers, work).read_bytes(), book)
        if "lines" in chosen:
            every_line(corpus, work)
        if "processes" in chosen:
            by_processes(corpus, work)


if __name__ == "__main__":
    main()
