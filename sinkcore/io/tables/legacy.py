"""Guess the encoding of a file that is not Unicode.

charset-normalizer needs prose, and a table may hold three words. So it sees only the words that are
not ASCII, and chooses among the encodings in which most of them are spelled as in some language.
"""

import re
from itertools import islice

from charset_normalizer import from_bytes

# Python's name and the usual one. Of two that spell equally well, the first is the more common.
ENCODINGS = {
    "cp1252": "Windows-1252 (Western)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "EUC-KR (Korean)",
    "gb18030": "GB 18030 (Simplified Chinese)",
    "cp950": "Big5 (Traditional Chinese)",
    "euc_jp": "EUC-JP (Japanese)",
    "iso8859_2": "ISO 8859-2 (Central European)",
    "iso8859_7": "ISO 8859-7 (Greek)",
    "koi8_u": "KOI8 (Cyrillic)",
    "cp866": "DOS 866 (Cyrillic)",
    "iso8859_5": "ISO 8859-5 (Cyrillic)",
}
_MOST_WORDS = 500
_SIGNS = "\xa0€£¥¢°±²³µ‰§©®™×÷·•–—…‘’“”„«»½¼¾ºª¿¡†‡´№"
_NON_ASCII_WORD = re.compile(rb"(?<![@-~])[@-~]{0,40}[\x80-\xff][@-~\x80-\xff]{0,80}")


def _latin(*languages: str) -> str:
    return "|".join(f"(?:[a-z]|{letters})+" for letters in languages)


# Some Western letters share a byte with ą, č, ę, ı, ń, ő or ř, so their place in a word matters.
_PLAINLY_WESTERN = _latin(
    "[äöüßéå]",
    "[àâçéëîïôü]|û(?=[tr])|ê(?=[lmnptv]|ch)|(?<=[cnsvb])œ(?=u)|^œ(?=[ui])|è(?=[^aeijou]{1,2}u?e|s$)|(?<=o)ù",
    "[áéíóúüç]|(?<!u)ñ(?=[aeiouáéíóú])|(?<=u)ñ(?=[aeo])|[àìòù]$|(?<!i)è$",
    "[áàâçéíóôú]|ê(?=[mns])|ã(?=[eo])|õ(?=e)",
    "[åé]|ø(?![aeiu])|æ(?![aeiou]|$)",
)
_RARER_WESTERN = _latin(
    "[áéíóúöøæ]|^þ|(?<=.)ð", "[äöüšž]|(?<![fy])õ(?=.)", "[àéíòóúçïüê]|(?<=m)ã$|è(?=[cnrsx])"
)
_CENTRAL = _latin(
    "[áčďéěíňóšťúůýž]|(?<=[aeiouyáéíý])ř|ř(?=[aeiouyáéí])",
    "[áčďéíľňóôšťúýž]|(?<=[bmpv])ä|[ĺŕ](?=[^aeiou])",
    "[ąćęłóśźż]|ń(?![aeiou])",
    "[áéíóöőúüű]",
    "[âîşţ]|ă(?![eo])",
    "[čćđšž]",
)
_SPELLINGS = {
    "cp1252": f"{_PLAINLY_WESTERN}|{_RARER_WESTERN}",
    "cp1254": _latin("[âçîıöşûü\u0307]|(?<=.)ğ"),  # A capital İ keeps its dot in lower case.
    **dict.fromkeys(["cp1250", "iso8859_2"], _CENTRAL),
    **dict.fromkeys(["cp1251", "koi8_u", "cp866", "iso8859_5"], "(?![ъыь])[а-џґ]+"),
    **dict.fromkeys(["cp1253", "iso8859_7"], "[ΐά-ρσ-ώ]*[ά-ώ]"),
}
# A sign does not stand among letters, unless it is a dash, an apostrophe or part of a unit.
_MISPLACED_SIGN = re.compile(
    r"[^\W\d_][£¥±³§©®¿¡¼½¾«»×÷°µ][^\W\d_]|^[£¥±³®©][^\W\d_]{2}|[a-z]{2}[±³º¾]|[ºª][a-z]"
    r"|^[¡-ª¬-º¼-ÿ]{2}$"  # One East Asian character.
)
# The first bytes of punctuation, kana and the characters in everyday use.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc5].",
    "euc_jp": rb"[\xa1-\xa5\xb0-\xcf].",
}


def foreign_words(data: bytes) -> list[bytes]:
    """The first different words that are neither ASCII nor UTF-8."""
    found = (match[0] for match in _NON_ASCII_WORD.finditer(data))
    words = dict.fromkeys(
        islice((w for w in found if w.decode(errors="ignore").encode() != w), 100 * _MOST_WORDS)
    )
    return list(words)[:_MOST_WORDS]


def guess_encoding(words: list[bytes]) -> tuple[str, bool]:
    """The likeliest encoding, and whether it is beyond doubt, as only a Western one can be."""
    odd = sum(not _is_spelled(word.decode("cp1252", "replace"), _PLAINLY_WESTERN) for word in words)
    if not odd:
        return "cp1252", True
    faults = {name: sum(not _reads_well(word, name) for word in words) for name in ENCODINGS}
    western = faults.pop("cp1252")
    fewest = min(faults.values())
    # Windows-1252 is the most common by far, so another must do clearly better.
    if western <= fewest or (western <= 2 * fewest + len(words) // 5 and 2 * western <= len(words)):
        return "cp1252", odd < fewest and 2 * odd <= len(words)
    best = [name for name in faults if faults[name] == fewest]
    match = from_bytes(b" ".join(words), cp_isolation=best, threshold=1).best()
    return next(
        (name for name in best if match and name in match.could_be_from_charset), best[0]
    ), False


def _reads_well(word: bytes, encoding: str) -> bool:
    try:
        text = word.decode(encoding)
    except UnicodeDecodeError:
        return False
    if encoding in _SPELLINGS:
        return _is_spelled(text, _SPELLINGS[encoding])
    return bool(re.fullmatch(rb"([@-~]|%b)+" % _EVERYDAY[encoding], word, re.DOTALL))


def _is_spelled(text: str, spelling: str) -> bool:
    if _MISPLACED_SIGN.search(text):
        return False
    for word in re.split(f"[@[-`{{-~{_SIGNS}]", text):
        if word.isascii():
            continue
        foreign = sum(not letter.isascii() for letter in word)
        crowded = "[a-z]" in spelling and foreign > 2 and foreign > 0.7 * len(word)
        cased = word[1:].islower() or word.isupper() or len(word) == 1 or foreign == 1
        if crowded or not cased or not re.fullmatch(spelling, word.lower()):
            return False
    return True
