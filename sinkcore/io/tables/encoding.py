"""Decode bytes to text, refusing files that are not text tables."""

import codecs
import re

from sinkcore.io.tables.grid import Notes, TableError, excerpt
from sinkcore.io.tables.legacy import ENCODINGS, foreign_words, guess_encoding

_OTHER_FORMATS = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|\0...ftyp|P[1-6]\s\d+ \d+\s": (
        "an image"
    ),
    rb"%PDF-": "a PDF",
    rb"\x1f\x8b|BZh\d1AY|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ": "a compressed archive",
}
_MARKUP = re.compile(r'\s*(<(\?xml|!doctype|html|svg|table)|\{\s*"|\[\s*[\[{]|\{\\rtf)', re.I)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_ADVICE = "save the table as CSV or .xlsx"
_CHANCE_UTF8 = 10
# Undecodable bytes, as the surrogateescape handler marks them.
_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode(data: bytes, encoding: str | None, notes: Notes) -> tuple[str, str]:
    """The text, with \\n for every line end, and the encoding used."""
    for signature, kind in _OTHER_FORMATS.items():
        if re.match(signature, data, re.DOTALL):
            raise TableError(f"this is {kind}; {_ADVICE}")
    encoding = encoding or _marked_encoding(data)
    try:
        text, encoding = (data.decode(encoding), encoding) if encoding else _guess(data, notes)
        text.encode()  # A few codecs let lone surrogates through.
    except LookupError:
        raise TableError(f"{encoding!r} is not a known text encoding") from None
    except ValueError:
        raise TableError(f"the file is not valid {encoding} text; check the encoding") from None
    start = text[:8192]
    if len(_CONTROL.findall(start)) > max(1, len(start) // 50):
        raise TableError(f"this is binary data, or text in another encoding; {_ADVICE}")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\0", " ")
    if _MARKUP.match(text):
        raise TableError(f"this is JSON, HTML or other markup; {_ADVICE}")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.isascii() and b"\x1b$B" in data:
        return "iso2022_jp"
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _guess(data: bytes, notes: Notes) -> tuple[str, str]:
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode(), "utf-8"
    except UnicodeDecodeError:
        valid = data.decode(errors="ignore")
    words = foreign_words(data)
    invalid, multibyte = len(data) - len(valid.encode()), len(valid.encode()) - len(valid)
    encoding, western = guess_encoding(words)
    # East Asian text is valid UTF-8 here and there by chance, so it takes far more than that.
    if invalid <= multibyte and (western or _CHANCE_UTF8 * invalid <= multibyte):
        notes.add("A few bytes are not UTF-8 and were read as Windows-1252.", doubt=not western)
        return data.decode(errors="surrogateescape").translate(_AS_CP1252), "utf-8"
    sentence = f"The file is not UTF-8 and was read as {ENCODINGS[encoding]}."
    if not western:
        example = b" ".join(words[:4]).decode(encoding, "replace")
        sentence += f" Set the encoding if {excerpt(example)} is garbled."
    notes.add(sentence, doubt=not western)
    return data.decode(encoding, "replace"), encoding
