"""`chengpin ocr` beside OCRmyPDF and RapidOCR, and beside the bare inference of its own models."""

import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean

from accuracy import error_rate, texts_in
from measuring import Cost, chengpin, measure

from chengpin.core.workers import worker_count
from chengpin.ocr.batch import ocr
from chengpin.ocr.engines.models import Networks

_RAPIDOCR = """
import sys, pathlib, rapidocr
engine, out = rapidocr.RapidOCR(), pathlib.Path(sys.argv[1])
for scan in map(pathlib.Path, sys.argv[2:]):
    (out / f"{scan.stem}.txt").write_text("\\n".join(engine(str(scan)).txts or ()), encoding="utf-8")
"""


def installed(environment: Path) -> Path:
    """The peers get an environment of their own. Tesseract and Ghostscript come from the system."""
    if not (shutil.which("tesseract") and shutil.which("gs")):
        sys.exit("OCRmyPDF needs Tesseract: apt-get install tesseract-ocr tesseract-ocr-chi-sim ghostscript")
    if not (environment / "bin/ocrmypdf").exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        subprocess.run([environment / "bin/pip", "install", "-q", "ocrmypdf", "rapidocr", "onnxruntime"], check=True)
    return environment.resolve() / "bin"


def against_peers(scans: list[Path], environment: Path, work: Path) -> None:
    """A peer is held against the mean of our runs just before and after it, since a machine's speed may drift."""
    programs, ours = installed(environment), []

    def run_ours() -> None:
        ours.append(chengpin("ocr", *scans, "--out", out := work / f"ours-{len(ours)}"))
        print(f"chengpin ocr, {len(scans)} pages: {ours[-1]}, cer {error_rate(scans, texts_in(out, scans)):.2%}")

    def compare(name: str, cost: Cost, texts: list[str]) -> None:
        run_ours()
        ratio = cost.seconds / fmean(run.seconds for run in ours[-2:])
        print(f"{name}: {cost}, cer {error_rate(scans, texts):.2%}; chengpin is {ratio:.1f} times as fast")

    # One PDF for all, made beforehand, lets OCRmyPDF use every core and start only once.
    measure(programs / "img2pdf", *scans, "-o", work / "scans.pdf")
    run_ours()
    options = "--deskew", "-l", "chi_sim", "--jobs", worker_count(), "--sidecar", work / "sidecar.txt"
    cost = measure(programs / "ocrmypdf", *options, work / "scans.pdf", work / "ocrmypdf.pdf")
    compare("OCRmyPDF", cost, (work / "sidecar.txt").read_text(encoding="utf-8").split("\f")[: len(scans)])

    (work / "rapidocr").mkdir()
    cost = measure(programs / "python", "-c", _RAPIDOCR, work / "rapidocr", *scans)
    compare("RapidOCR", cost, texts_in(work / "rapidocr", scans))


def on_a_pdf(scans: Path, environment: Path, work: Path) -> Path:
    """Returns our PDF."""
    programs = installed(environment)
    ours = chengpin("ocr", scans, "--out", work / "ours")
    options = "--deskew", "-l", "chi_sim", "--jobs", worker_count()
    theirs = measure(programs / "ocrmypdf", *options, scans, work / "ocrmypdf.pdf")
    print(f"chengpin ocr: {ours}\nOCRmyPDF: {theirs}, {(work / 'ocrmypdf.pdf').stat().st_size:,} bytes")
    print(f"chengpin is {theirs.seconds / ours.seconds:.1f} times as fast")
    return work / "ours" / scans.name


def against_the_limit(scans: list[Path], work: Path) -> None:
    spent, infer = [], Networks._infer

    def timed(networks: Networks, network: str, grey: object) -> object:
        is_loaded, start = network in networks._requests, time.thread_time()
        result = infer(networks, network, grey)
        spent.append((time.thread_time() - start) * is_loaded)
        return result

    Networks._infer, start = timed, time.process_time()
    try:
        ocr(scans, work / "limit")
    finally:
        Networks._infer = infer
    whole = time.process_time() - start
    print(f"bare inference: {sum(spent) / len(scans):.2f} CPU s a page, {sum(spent) / whole:.0%} of chengpin ocr")
