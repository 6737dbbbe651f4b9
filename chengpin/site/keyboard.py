"""What the kiosk's pinyin keyboard offers for each syllable."""

from collections import Counter, defaultdict

from chengpin.core.text import is_han
from chengpin.site.folding import folded, han_table


def syllables_of(counts: Counter[str]) -> dict[str, str]:
    """Only what finds something in the collection, the commonest first, and a character's rarer readings last.

    Readings are those of the forms themselves, since 乾 and 著 are searched as 干 and 着 but not read so.
    """
    from pypinyin import Style, pinyin  # its dictionaries would otherwise be loaded by every flow

    def readings(char: str) -> list[str]:
        return next(iter(pinyin(char, Style.NORMAL, heteronym=True, errors="ignore")), [])

    everyday = defaultdict(list)
    for char in {*han_table(), *han_table().values()}:
        if char.encode("gb2312", "ignore"):
            everyday[folded(char)].append(char)
    ranked = [char for char in sorted(counts, key=lambda char: (-counts[char], char)) if is_han(char)]
    forms = {char: sorted(everyday[folded(char)], key=lambda form: (form != char, form)) for char in ranked}
    said = {form: readings(form) for char in ranked for form in [char, *forms[char]]}
    syllables: dict[str, dict[str, None]] = defaultdict(dict)
    for which in (slice(0, 1), slice(1, None)):
        for char in ranked:
            for syllable in said[char][which]:
                syllables[syllable][next((form for form in forms[char] if syllable in said[form]), char)] = None
    for form in (form for char in ranked for form in forms[char]):
        for syllable in said[form]:
            syllables[syllable][form] = None
    for syllable in ("lve", "nve"):  # which most people type with a u
        if syllable in syllables:
            syllables[syllable.replace("v", "u")] = syllables[syllable]
    return {syllable: "".join(chars) for syllable, chars in syllables.items()}
