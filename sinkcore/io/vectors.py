"""Read fastText word vectors and MUSE dictionaries, a line at a time."""

import codecs
import re
import warnings
from collections.abc import Generator
from contextlib import closing

import numpy as np

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.io.source import Source, file_name, open_source

MAX_DIMENSION = 4096
MAX_LINE_BYTES = 131_072
_FRACTION = re.compile(rb"[-+]?\d*\.\d+(e[-+]?\d+)?", re.IGNORECASE)


def read_vectors(
    source: Source, limit: int, *, name: str | None = None, notes: list[str] | None = None
) -> tuple[list[str], Array]:
    """Read the first words of a fastText .vec file, and nothing past them.

    Args:
        source: A path, bytes or a binary file of UTF-8 text: an optional line with the two counts,
            then a word and its numbers on each line.
        limit: The largest number of different words to read.
        name: The file's name in messages; by default its own.
        notes: A list to which a sentence is added if rows were skipped, as those are whose vector
            is zero or absent. Without a list, the sentence is a UserWarning.

    Returns:
        The words, and their vectors as rows of length 1.

    Raises:
        InputError: The file is not in this form. The message names the line and the cause.
    """
    if limit < 1:
        raise InputError(f"The number of words must be at least 1, not {limit}.")
    name = name or file_name(source) or "The vector file"
    vectors: dict[str, Array] = {}
    dimension = None
    skipped = []
    with closing(_lines(source, name)) as lines:
        for place, line in lines:
            # Bytes split at ASCII spaces only, so a word may hold a non-breaking one.
            word, *numbers = line.split()
            if dimension is None:
                is_header = len(numbers) == 1 and _is_count(word) and _is_count(numbers[0])
                dimension = int(numbers[0]) if is_header else len(numbers)
                if not 1 <= dimension <= MAX_DIMENSION:
                    raise InputError(
                        f"{place}: vectors need 1 to {MAX_DIMENSION} dimensions, not {dimension}."
                    )
                if is_header:
                    continue
            # A row may have no numbers, or, where its word is a space, no word.
            wordless = line[:1].isspace() and len(numbers) == dimension - 1
            if wordless or (not numbers and line.endswith(b"\n")):
                skipped.append(place)
                continue
            if len(numbers) != dimension:
                cause = f"expected {dimension} numbers after the word, found {len(numbers)}"
                if vectors and len(numbers) < dimension and not line.endswith(b"\n"):
                    cause += f"; the file is cut off, so ask for at most {len(vectors)} words"
                raise InputError(f"{place}: {cause}.")
            if (vector := _unit_vector(numbers, place)) is None:
                skipped.append(place)
            else:
                vectors.setdefault(word.decode(), vector)
            if len(vectors) >= limit:
                break
    if not vectors:
        other = " but zero or blank ones" if skipped else ""
        raise InputError(f"{name} is empty: it holds no word vectors{other}.")
    if 2 * sum(bool(_FRACTION.fullmatch(word.encode())) for word in vectors) > len(vectors):
        raise InputError(
            f"{name} has no words: its lines start with numbers, not with a word each."
        )
    if skipped:
        more = f", like {len(skipped) - 1:,} more" if len(skipped) > 1 else ""
        note = f"{skipped[0]}: the row is zero or blank, so it was skipped{more}."
        if notes is None:
            warnings.warn(note, UserWarning, stacklevel=2)
        else:
            notes.append(note)
    return list(vectors), np.array(list(vectors.values()))


def read_dictionary(source: Source, *, name: str | None = None) -> list[tuple[str, str]]:
    """Read a dictionary in the form of MUSE: a word and its translation on each line.

    Args:
        source: A path, bytes or a binary file of UTF-8 text.
        name: The file's name in errors; by default its own.

    Returns:
        The different (word, translation) pairs, in their order.

    Raises:
        InputError: The file is not in this form. The message names the line and the cause.
    """
    name = name or file_name(source) or "The dictionary"
    pairs = []
    with closing(_lines(source, name)) as lines:
        for place, line in lines:
            # With a tab between the two sides, either may hold spaces.
            fields = line.split(b"\t" if b"\t" in line.strip() else None)
            words = [field.strip().decode() for field in fields if field.strip()]
            if len(words) != 2:
                raise InputError(
                    f"{place}: expected 2 entries, a word and its translation, found {len(words)}."
                )
            pairs.append((words[0], words[1]))
    if not pairs:
        raise InputError(f"{name} is empty: it holds no word pairs.")
    return list(dict.fromkeys(pairs))


def _lines(source: Source, name: str) -> Generator[tuple[str, bytes], None, None]:
    """Each line that is not blank, after its place in the file as an error would give it."""
    with open_source(source, name) as file:
        number = 0
        while line := file.readline(MAX_LINE_BYTES + 1):
            number += 1
            place = f"{name}, line {number}"
            _check_text(line, place)
            if (line := line.removeprefix(codecs.BOM_UTF8) if number == 1 else line).strip():
                yield place, line


def _check_text(line: bytes, place: str) -> None:
    if line.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        raise InputError(f"{place}: this is a compressed file; unpack it first.")
    if b"\x00" in line:
        raise InputError(f"{place}: this is binary data, not UTF-8 text.")
    if len(line) > MAX_LINE_BYTES:
        raise InputError(f"{place}: the line is longer than {MAX_LINE_BYTES:,} bytes.")
    try:
        line.decode()
    except UnicodeDecodeError as error:
        raise InputError(f"{place}: this is not UTF-8 text.") from error


def _is_count(field: bytes) -> bool:
    return field.isdigit() and len(field) < 20


def _unit_vector(numbers: list[bytes], place: str) -> Array | None:
    try:
        vector = np.array([float(number) for number in numbers])
    except ValueError as error:
        raise InputError(f"{place}: a value after the word is not a number.") from error
    if not np.isfinite(vector).all():
        raise InputError(f"{place}: the vector holds NaN or infinity.")
    if not vector.any():
        return None  # It has no direction.
    vector /= np.abs(vector).max()  # Keeps the squares from overflowing or vanishing.
    vector /= np.linalg.norm(vector)
    return vector
