import gzip
import io
from pathlib import Path

import numpy as np
import pytest

from sinkcore.errors import InputError
from sinkcore.io.vectors import MAX_LINE_BYTES, read_dictionary, read_vectors


@pytest.mark.parametrize(
    "text",
    [
        "2 2\nthé 3 4\nchat 0 -2\n",
        "thé 3 4\nchat 0 -2",
        "\ufeff2000000 2\r\nthé 3 4 \r\n\r\nchat 0 -2 \r\n",
        "thé 3e200 4e200\nthé 1 0\nchat\t0\t-2e-200\n",
    ],
)
def test_vector_layouts(text, tmp_path):
    path = tmp_path / "fr.vec"
    path.write_bytes(text.encode())
    with path.open("rb") as file:
        for source in (path, str(path), text.encode(), file, file):
            words, vectors = read_vectors(source, 5)
            assert words == ["thé", "chat"]
            assert vectors.dtype == np.float64
            np.testing.assert_allclose(vectors, [[0.6, 0.8], [0, -1]])


def test_words_may_hold_unicode_spaces():
    words = ["10\u00a0000", "\u00a0", "a\u2028b", "\u0085", "2"]
    assert read_vectors("".join(f"{word} 1 2\n" for word in words).encode(), 9)[0] == words


def test_nothing_past_the_limit_is_read():
    start = b"9 2\na 1 0\na 1 1\nb 0 1\n"
    file = io.BytesIO(start + b"caf\xc3")
    assert read_vectors(file, 2)[0] == ["a", "b"]
    assert file.tell() == len(start)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"5 300\n", "is empty"),
        (b"\xba\x16\x4f\x2f\x0c\0\0\0", "line 1: .*binary"),
        (gzip.compress(b"a 1 2\n"), "line 1: .*compressed"),
        (b"a 1 2\ncaf\xe9 1 2\n", "line 2: .*not UTF-8"),
        (b"2 3\na 1 2\n", "line 2: expected 3 numbers .* found 2"),
        (b"a 1 2\n\nb 1 2 3\n", "line 3: expected 2 numbers .* found 3"),
        (b"a 1 2\nb 1", "line 2: .*cut off"),
        (b"a 1 nan\n", "line 1: .*NaN"),
        (b"a 1 1e999\n", "line 1: .*infinity"),
        (b"a 1 0,5\n", "line 1: .*not a number"),
        (b"a 0 0\n", "is empty.*zero"),
        (b"0.5 0.1 0.3\n-0.2 0.9 0.4\n", "has no words"),
        (b"word\n", "line 1: .*dimensions"),
        (b"1 5000\n", "line 1: .*dimensions"),
        (b"a" * 2 * MAX_LINE_BYTES, "line 1: .*longer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_bad_vectors(data, message):
    with pytest.raises(InputError, match=f"^en.vec,? {message}"):
        read_vectors(data, 10, name="en.vec")


@pytest.mark.parametrize("row", ["<pad> 0 0", "<pad> 0.0 -0.0", "<pad>", " 0.5 0.5"])
def test_a_zero_or_blank_row_is_skipped_with_a_note(row):
    data, notes = f"3 2\n{row}\nsun 3 4\n1.5 0 1\nmoon 1 0".encode(), []
    words, vectors = read_vectors(data, 2, name="en.vec", notes=notes)
    assert (words, vectors.tolist()) == (["sun", "1.5"], [[0.6, 0.8], [0, 1]])
    assert notes == ["en.vec, line 2: the row is zero or blank, so it was skipped."]
    with pytest.warns(UserWarning, match="line 2"):
        read_vectors(data, 2)


def test_missing_file_and_bad_limit(tmp_path):
    with pytest.raises(InputError, match=r"^en\.vec cannot be read"):
        read_vectors(tmp_path / "en.vec", 10)
    with pytest.raises(InputError, match="at least 1"):
        read_vectors(b"a 1 2\n", 0)


def test_dictionary():
    text = "\ufeffcat chat\r\ncat\tchatte \n\ncat  chat\t\npotato\tpomme de terre\nk 1\u00a0000"
    assert read_dictionary(text.encode()) == [
        ("cat", "chat"),
        ("cat", "chatte"),
        ("potato", "pomme de terre"),
        ("k", "1\u00a0000"),
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\n \n", "is empty"),
        (b"cat chat\ndog\n", "line 2: .*found 1"),
        (b"cat 0.1 0.2\n", "line 1: .*found 3"),
        ("cat chat".encode("utf-16"), "line 1: .*not UTF-8"),
    ],
)
def test_bad_dictionary(data, message):
    with pytest.raises(InputError, match=f"^en-fr.txt,? {message}"):
        read_dictionary(data, name="en-fr.txt")


def test_sample_words_match_their_vectors():
    folder = Path(__file__).parents[3] / "assets" / "words"
    header, *pairs = read_dictionary(folder / "pairs.tsv")
    assert header == ("english", "french")
    with np.load(folder / "vectors.npz", allow_pickle=False) as vectors:
        for language, words in zip(header, zip(*pairs, strict=True), strict=True):
            assert len(set(words)) == len(words) == 500
            assert (vectors[language].shape, vectors[language].dtype) == ((500, 384), np.float16)
            lengths = np.linalg.norm(vectors[language].astype(float), axis=1)
            np.testing.assert_allclose(lengths, 1, atol=1e-3)
