"""Read NumPy's .npy and .npz files as a table. Nothing is ever unpickled."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy

from sinkcore.errors import listed
from sinkcore.io.tables.grid import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    TOO_MANY_ROWS,
    UNPACKS_TOO_FAR,
    Fix,
    Notes,
    TableError,
)

# One array; or a ZIP archive whose first member is one.
ARRAYS = re.compile(rb"\x93NUMPY|PK\x03\x04.{22}[^\0]\0.\0[^\0]{1,250}\.npy", re.DOTALL)
MOST_COLUMNS = 10_000
_NO_PICKLES = (
    "holds Python objects, and reading those could run any code. Save numbers, or text as "
    "array.astype(str)"
)


def read_arrays(
    data: bytes, sheet: str | int | None, notes: Notes
) -> tuple[pd.DataFrame, tuple[str, ...], str | None]:
    """A file's table, the names of its matrices if it is an archive, and the one that was read.

    An archive's vectors stand beside the matrix if they have as many rows.
    """
    try:
        if data.startswith(b"\x93"):
            if sheet is not None:
                raise TableError(f"there is no sheet {sheet!r}: the file holds one array")
            return (
                _frame("column", _load(io.BytesIO(data), "the array", len(data)), notes),
                (),
                None,
            )
        arrays = _load_all(data)
    except TableError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy share no base error
        raise TableError("the file is damaged, or is no NumPy file") from error

    sheets = tuple(name for name, array in arrays.items() if math.prod(array.shape[1:]) > 1)
    main = _chosen(sheets, sheet, notes) or max(arrays, key=lambda name: arrays[name].size)
    # Beside Xs and Xt, ys belongs to the first alone.
    endings = {name[1:].lower() for name in sheets if name != main} - {main[1:].lower(), ""}
    others = (name for name in arrays if name not in sheets and name[1:].lower() not in endings)
    beside = {main, *(name for name in others if arrays[name].shape[:1] == arrays[main].shape[:1])}
    kept = [name for name in arrays if name in beside]
    if rest := [f'"{name}"' for name in arrays if name not in (*kept, *sheets)]:
        notes.add(f'Left out, as not of the rows of "{main}": {listed(rest)}.')
    frame = pd.concat([_frame(name, arrays[name], notes) for name in kept], axis=1)
    return frame, sheets, main if sheets else None


def _chosen(sheets: tuple[str, ...], sheet: str | int | None, notes: Notes) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(sheets):
        return sheets[sheet]
    if sheet is not None and sheet not in sheets:
        raise TableError(f"there is no matrix {sheet!r}; the file has {listed(sheets) or 'none'}")
    if sheet is None and len(sheets) > 1:
        words = f'The file has the matrices {listed(sheets)}, and "{sheets[0]}" was read.'
        notes.add(words, doubt=True, fix=Fix("sheet", sheets[1]))
    return str(sheet or next(iter(sheets), ""))


def _load_all(data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        if sum(each.file_size for each in members) > MAX_UNPACKED_BYTES:
            raise TableError(UNPACKS_TOO_FAR.replace("save it as CSV", "use a sample of it"))
        arrays = {}
        for member in members:
            name = member.filename.removesuffix(".npy")
            with archive.open(member) as file:
                arrays[name] = _load(file, f'the array "{name}"', member.file_size)
    if {"format", "shape", "data"} <= arrays.keys():
        raise TableError("the file holds a sparse matrix; save its .toarray() instead")
    return arrays


def _load(file: IO[bytes], what: str, size: int) -> Any:
    """An array, once its header shows that it is safe to make room for."""
    is_first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise TableError(f"{what} {_NO_PICKLES}")
    if math.prod(shape) * dtype.itemsize > size:
        raise TableError(f"{what} is cut short")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _frame(name: str, array: Any, notes: Notes) -> pd.DataFrame:
    """An array's columns: one for each field, or for each of its entries in a row."""
    if not array.ndim or not array.size:
        raise TableError("the array has no rows, or no columns")
    if array.dtype.names:
        return pd.concat([_frame(n, array[n], notes) for n in array.dtype.names], axis=1)
    width = array.size // len(array)
    if len(array) > MAX_ROWS:
        raise TableError(TOO_MANY_ROWS)
    if width > MOST_COLUMNS or array.size > MAX_CELLS:
        most = f"{MOST_COLUMNS:,} columns or {MAX_CELLS:,} entries"
        raise TableError(f"an array of the shape {array.shape} has more than {most}")
    if array.dtype.kind not in "biufUSM":
        raise TableError(f"an array holds {array.dtype}, and not real numbers or text")
    if array.ndim > 2:
        notes.add(f"Each row's {' × '.join(map(str, array.shape[1:]))} entries are its columns.")
    names = [name] if width == 1 and name != "column" else list(_numbered(name, width))
    return pd.DataFrame(_values(array).reshape(len(array), width), columns=names, copy=False)


def _numbered(name: str, count: int) -> Iterator[str]:
    return (f"{name} {k}" for k in range(1, count + 1))


def _values(array: Any) -> Any:
    if array.dtype.kind == "S":
        return np.char.decode(array, errors="replace")
    exact = array.dtype.kind not in "iu" or max(-int(array.min()), int(array.max())) <= 2**53
    return array.astype(float if exact and array.dtype.kind in "biuf" else str, copy=False)
