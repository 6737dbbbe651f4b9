"""Pages that a job holds twice, judged by their names: in two formats, as copies, or also bound as one PDF."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import PurePosixPath

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue, listed
from chengpin.core.text import simplified
from chengpin.intake.archives import as_folders
from chengpin.intake.matter import Matter, matters_of
from chengpin.intake.names import DOCUMENT_SUFFIXES
from chengpin.intake.patterns import patterns_for

message = Catalogue(__name__)

_RENDITION = re.compile(
    r"(?<![a-z])(?:[op]?tiff?s?|jpe?gs?|pngs?|pdfs?|jp2|jpeg ?2000|djvu|bmp|zip|masters?|access|derivatives?|raw"
    r"|originals?|orig|out|output|processed|cropped|compressed|backup|bak|images?|ocr|thumb(?:nail)?s?|previews?"
    r"|(?:high|low|hi|lo)[ _-]?res|(?<!\d)\d{2,4} ?dpi)(?![a-z])"
    r"|(?:原图|原始|原件|处理[前后]|已处理|高清|低清|高精度|低精度|压缩|备份|缩略图|预览|长期保存级?|发布服务级?|复制加工级?"
    r"|典藏级|浏览级|双层|单层|图片|图像|扫描件|格式|修图|精修|裁[切剪边]|纠偏|去污|[大小]图|[重补]扫)(?:文件|[版图档])?"
    r"|(?<=\d)[_-](?:s|small)$"
)
_CACHE = re.compile(
    r"(?:^|/)(?:out/cache|cache/(?:thumbs|speckles|automask)|thumb(?:nail)?s|缩略图)/", flags=re.IGNORECASE
)
_HALF = re.compile("_(?:1l|2r|1r|2l)$")
"""As ScanTailor names the two pages of a spread."""
_COPY = re.compile(
    r"[ _-]*(?:的?副本|复本|复制|拷贝|(?<![a-z])(?<=[ _\d-])copy)(?: ?\(?\d+\)?)?$"
    r"|^(?:copy (?:\(\d+\) )?of |(?:复件|副本) ?(?:\(\d+\) ?)?)"
)
_COUNTED = re.compile(r"(.+?) ?\(\d+\)")
_WHOLE = re.compile(r"(?:^|[ _(-])(?:全书|全本|全文|整本|合并|合订|完整|merged|combined)[版本]?\)?$")
_PLATE = re.compile("插图|插页|图版|彩[图页插]|照片|地图|plate|fig")
_RESCAN = re.compile("[重补補][扫掃]")
_WORD_CHARACTERS = {char for words in (_RENDITION, _COPY, _WHOLE, _PLATE) for char in words.pattern}
_FORMATS = (".tif", ".tiff", ".png", ".bmp", ".jp2", ".jpg", ".jpeg")
"""The one to keep comes first."""
_SHOWN = 3
_Folder = tuple[str, ...]


@dataclass(frozen=True)
class Doubling:
    pairs: list[tuple[str, str]]
    """Each path that is one too many, and the one that it repeats."""
    skips: list[list[str]]
    """Each a choice of patterns that leaves every page once, the likeliest first."""

    def problem(self, where: str, skipped: list[str]) -> Problem:
        """`skipped` are the patterns that the job has already."""
        kinds = {
            (PurePosixPath(extra).parent, PurePosixPath(extra).suffix): (extra, kept)
            for extra, kept in self.pairs[::-1]
        }
        shown = list(kinds.values())[::-1][:_SHOWN]
        lines = [f"skip = {json.dumps([*skipped, *skip], ensure_ascii=False)}" for skip in self.skips if skip]
        lines.append("all_different = true")
        pairs = listed((message("scans.duplicate-pair", extra=extra, kept=kept) for extra, kept in shown), "；", "; ")
        indented = "".join(f"\n        {line}" for line in lines)
        return Problem.of(where, message("scans.duplicates", count=len(self.pairs), pairs=pairs, lines=indented))


@dataclass
class _File:
    path: str
    folder: _Folder
    """Without the words that only say which rendition it holds."""
    page: str
    """Its name, likewise."""
    mark: str
    """What was taken from that name."""
    is_copy: bool
    is_body: bool = True

    @cached_property
    def suffix(self) -> str:
        return PurePosixPath(self.path).suffix.lower()

    @cached_property
    def rendition(self) -> tuple[str, str, str]:
        return self.path.rpartition("/")[0], self.path.rpartition(".")[2], self.mark

    @property
    def is_document(self) -> bool:
        return self.suffix in DOCUMENT_SUFFIXES

    @property
    def shape(self) -> str:
        """What the names of one run of pages have in common. Dates and ISBNs differ from page numbers."""
        return re.sub(r"\d+", lambda digits: "#" if len(digits[0]) < 6 else f"<{len(digits[0])}>", self.page)


def find_doubles(sizes: Mapping[str, int], count_pages: Callable[[str], int | None]) -> Doubling | None:
    """`sizes` has the scans in reading order. Only a PDF or DjVu that its name leaves in doubt is counted."""
    caches = [path for path in sizes if _CACHE.search(path)]
    paths = [path for path in sizes if not _CACHE.search(path)]
    if not paths:
        return None
    files, count_pages = _described(paths, sizes), cache(count_pages)
    # Each choice is between sets of files that show the same pages, the best set first.
    choices = list(_namesakes(files, count_pages))
    extra = {file.path for choice in choices for others in choice[1:] for file in others}
    for find in (_renamed, _bound):
        found = list(find([file for file in files if file.path not in extra], count_pages))
        extra |= {file.path for choice in found for others in choice[1:] for file in others}
        choices += found
    if not choices and not caches:
        return None
    repeats = {file.path: choice[0][0].path for choice in choices for others in choice[1:] for file in others}
    repeats |= dict.fromkeys(caches, paths[0])
    # Where one choice rests on another, only the best of each is sure to leave every page once.
    uses = Counter(file.path for choice in choices for one in choice for file in one)
    seconds = [c for c in choices if not c[1][0].is_copy and all(uses[file.path] == 1 for file in c[0])]
    other = {*repeats, *(file.path for c in seconds for file in c[0])} - {file.path for c in seconds for file in c[1]}
    skips = [
        patterns_for([path for path in sizes if path in left], sizes.keys() - left)
        for left in [set(repeats), *[other] * (bool(seconds) and max(uses.values()) == 1)]
    ]
    return Doubling([(path, repeats[path]) for path in sizes if path in repeats], skips)


def _plain(name: str) -> str:
    """Only our own words are simplified: 红楼梦 and 紅樓夢 may be two editions."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return text if text.isascii() else "".join(map(_as_in_our_words, text))


@cache
def _as_in_our_words(char: str) -> str:
    return simplified(char) if simplified(char) in _WORD_CHARACTERS else char


def _bare(name: str) -> str:
    bare = _RENDITION.sub("", name)
    return name if bare == name else bare.strip(" _-.()[]【】")


def _described(paths: list[str], sizes: Mapping[str, int]) -> list[_File]:
    @cache
    def folder_of(parent: str) -> tuple[_Folder, bool]:
        names = [_plain(name) for name in as_folders(f"{parent}/").split("/") if name]
        originals = [_COPY.sub("", name) or name for name in names]
        return tuple(filter(None, map(_bare, originals))), originals != names

    parents: dict[str, dict[str, str]] = {}
    for path in paths:
        parents.setdefault(path.rpartition("/")[0], {})[path] = _plain(PurePosixPath(path).stem)
    contents = {
        _plain(as_folders(f"{parent}/")): (parent, sorted((stem, sizes[path]) for path, stem in stems.items()))
        for parent, stems in parents.items()
    }
    files = {}
    for parent, stems in parents.items():
        folder, copied = folder_of(parent)
        # 卷一 (2) may be a second volume, unless it holds what 卷一 does.
        own = _plain(as_folders(f"{parent}/"))
        first = re.sub(r" ?\(\d+\)/", "/", own)
        if first != own and first in contents and contents[first][1] == contents[own][1]:
            folder, copied = folder_of(contents[first][0])[0], True
        matters, numbered = matters_of(set(stems.values())), _numbered_copies(stems, sizes)
        for path, stem in stems.items():
            original = numbered.get(path, stem)
            while (shorter := _COPY.sub("", original)) and shorter != original:
                original = shorter
            whole = _HALF.sub("", original)
            page = _bare(whole) or whole
            is_body = matters[stem] == Matter.BODY and not _PLATE.search(page)
            mark = stem.replace(page, "") if original != stem else whole.replace(page, "")
            files[path] = _File(path, folder, page, mark, copied or original != stem, is_body)
    return [files[path] for path in paths]


def _numbered_copies(stems: Mapping[str, str], sizes: Mapping[str, int]) -> dict[str, str]:
    """001 (1) is a copy of 001. But scanners and Windows also name a run of pages Image, Image (2), Image (3)."""
    originals = {stem: path for path, stem in stems.items()}
    counted = {path: found[1] for path, stem in stems.items() if (found := _COUNTED.fullmatch(stem))}
    runs = Counter(counted.values())
    copies = {}
    for path, stem in counted.items():
        if stem not in originals:
            continue
        if PurePosixPath(path).suffix.lower() in DOCUMENT_SUFFIXES:
            is_copy = sizes[path] == sizes[originals[stem]]
        else:
            # Where the folder holds nothing but this run, the run is the book.
            is_copy = runs[stem] == 1 or (runs[stem] == 2 and stem[-1].isdecimal() and len(stems) > 3)
            # 目录 (2) is as likely the contents' second page.
            is_copy &= any(map(str.isdecimal, stem)) or sizes[path] == sizes[originals[stem]]
        if is_copy:
            copies[path] = stem
    return copies


def _namesakes(files: list[_File], count_pages: Callable[[str], int | None]) -> Iterator[list[list[_File]]]:
    """One page's name in several renditions."""
    pages: dict[tuple[_Folder, str], dict[object, list[_File]]] = {}
    for file in files:
        name = re.sub(r"(?<!\d)0+(?=\d)", "", file.page)
        pages.setdefault((file.folder, name), {}).setdefault(file.rendition, []).append(file)
    fullness = Counter(rendition for page in pages.values() for rendition, own in page.items() if own[0].is_body)
    samples: dict[object, str] = {}

    def merit(own: list[_File]) -> tuple[bool, bool, int, int, int]:
        file = own[0]
        quality = _FORMATS.index(file.suffix) if file.suffix in _FORMATS else len(_FORMATS)
        is_derived = bool(file.mark) + len(re.findall(r"(?i)(?:^|/)out(?:put)?/|\.zip/", file.path))
        return file.is_copy, not _RESCAN.search(file.path), -fullness[file.rendition], is_derived, quality

    for page in pages.values():
        choice = sorted(page.values(), key=merit) if len(page) > 1 else []
        documents = [own for own in choice if own[0].is_document]
        if documents and len(documents) < len(choice):
            # A picture that is named like a whole book is its cover.
            sample = samples.setdefault(documents[0][0].rendition, documents[0][0].path)
            if not any(own[0].suffix in (".tif", ".tiff") for own in choice) and (count_pages(sample) or 1) > 1:
                choice = documents
        if len(choice) > 1:
            yield choice


def _renamed(files: list[_File], _: object) -> Iterator[list[list[_File]]]:
    """TIFF/ beside JPG/, with as many pages under other names."""
    folders: dict[_Folder, dict[object, list[_File]]] = {}
    for file in files:
        if file.is_body:
            folders.setdefault(file.folder, {}).setdefault(file.rendition[0], []).append(file)
    for renditions in folders.values():
        alike: dict[int, list[list[_File]]] = {}
        for own in renditions.values():
            alike.setdefault(len(own), []).append(own)
        for count, choice in alike.items():
            if count > 1 and len({own[0].shape for own in choice}) == len(choice) > 1:
                yield sorted(choice, key=lambda own: own[0].suffix not in (".tif", ".tiff"))


def _bound(files: list[_File], count_pages: Callable[[str], int | None]) -> Iterator[list[list[_File]]]:
    """A PDF of the whole book, beside its pages or beside their folder."""
    inside: dict[_Folder, list[_File]] = {}
    beneath: dict[_Folder, list[_File]] = {}
    for file in files:
        if not (file.is_document and _WHOLE.search(file.page)):
            inside.setdefault(file.folder, []).append(file)
            for depth in range(len(file.folder) + 1):
                beneath.setdefault(file.folder[:depth], []).append(file)
    documents = Counter(file.folder for file in files if file.is_document)
    for file in files:
        if not (file.is_document and file.is_body):
            continue
        whole = _WHOLE.search(file.page)
        title = file.page[: whole.start()] if whole else file.page
        pages = beneath.get((*file.folder, title) if title else file.folder, [])
        if not pages and (whole or documents[file.folder] <= _SHOWN):
            pages = [other for other in inside.get(file.folder, []) if not other.is_document]
            pages = pages if whole or _binds(file, pages, count_pages) else []
        if any(page.is_body for page in pages):
            yield [pages, [file]]


def _binds(document: _File, images: list[_File], count_pages: Callable[[str], int | None]) -> bool:
    """Whether a document has as many pages as the run of images beside it, and is not itself a part of that run."""
    body = [image for image in images if image.is_body]
    shape, run = max(Counter(image.shape for image in body).items(), key=lambda item: item[1], default=("", 0))
    if run < 2 or (shape.startswith(document.shape) and not body[0].page.startswith(document.page)):
        return False
    if shape == document.shape:
        return False
    count = count_pages(document.path)
    if count is None:
        return not re.search(r"\d", document.page)
    # Its maker may have left out blank pages, added a cover, or cut spreads in two.
    return 0.9 * len(body) <= count <= 1.1 * len(images) or (run > 3 and 2 * len(body) - 2 <= count <= 2 * len(images))
