"""The files of a course's folder. No path leaves it."""

import base64
import io
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import sinkcore as sc
from sinkui.live.building.files import File

MOST_BYTES = 100_000_000  # as for an upload
PICTURE_SIDE, COVER_SIDE = 1_400, 600  # pixels
PICTURE_SUFFIXES = ".png", ".jpg", ".jpeg", ".webp", ".gif", ".svg"
_KEPT_AS_THEY_ARE = {".gif": "image/gif", ".svg": "image/svg+xml"}  # they move, or are no bitmap


def legible(name: str) -> str:
    """A file's name, with a mark in place of any bytes that are no text."""
    return name.encode(errors="replace").decode()


@dataclass(frozen=True)
class Picture:
    name: str  # its path in the course
    data: bytes
    media_type: str

    @property
    def suffix(self) -> str:
        return "." + self.media_type.removeprefix("image/").removesuffix("+xml")

    @property
    def uri(self) -> str:
        return f"data:{self.media_type};base64,{base64.b64encode(self.data).decode()}"


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._files: dict[tuple[Path, bool], File] = {}  # lessons that share one decode it once
        self._covers: dict[Path, Picture | None] = {}

    def name_of(self, path: Path) -> str:
        return legible(path.relative_to(self.root).as_posix())

    def listing(self) -> list[Path]:
        """Every file, but for hidden ones."""
        found, folders = list[Path](), [self.root]
        while folders:
            for path in folders.pop().iterdir():
                if not path.name.startswith(".") and not (path.is_dir() and path.is_symlink()):
                    (folders if path.is_dir() else found).append(path)
        return sorted(found)

    def find(self, written: str, lesson: Path) -> Path:
        """The file that a lesson names: beside the lesson, or else from the top of the course.

        Raises InputError if there is none, or if it lies outside the folder.
        """
        name = PurePosixPath(written.replace("\\", "/"))
        if "://" in written or written.startswith(("//", "data:")):
            raise sc.InputError(
                f"“{written[:80]}” is not in the course's folder. Put a copy there, so that the "
                "site needs no other."
            )
        try:
            places = [Path(os.path.realpath(start / name)) for start in (lesson.parent, self.root)]
            inside = [path for path in places if path.is_relative_to(self.root)]
            found = next((path for path in inside if path.is_file()), None)
        except (OSError, ValueError):
            raise sc.InputError(f"“{written}” is not a name that a file can have.") from None
        if not inside:
            raise sc.InputError(f"“{written}” is outside the course's folder. Put a copy inside.")
        if found is None:
            others = [self.name_of(path) for path in self.listing() if path.suffix != ".md"]
            choices = f"It has: {', '.join(others[:20])}." if others else "It has only lessons."
            raise sc.InputError(f"The course has no file “{written}”. {choices}")
        return found

    def read(self, path: Path) -> bytes:
        try:
            if not Path(os.path.realpath(path)).is_relative_to(self.root):
                raise sc.InputError("It is a link to a file outside the course's folder.")
            if not path.is_file():
                what = "a symbolic link that leads to no file" if path.is_symlink() else "no file"
                raise sc.InputError(f"It is {what}.")
            if path.stat().st_size > MOST_BYTES:
                raise sc.InputError(f"{path.name} is larger than {MOST_BYTES // 10**6} MB.")
            return path.read_bytes()
        except OSError as error:
            raise sc.InputError(f"{path.name} cannot be read: {error.strerror}.") from None

    def data_file(self, path: Path, *, verbatim: bool = False) -> File:
        """A lesson's data file. Its key is not private, so a class shares one run of it."""
        if (path, verbatim) not in self._files:
            data = self.read(path)
            key = self.name_of(path), hash(data)
            self._files[path, verbatim] = File(path.name, data, key, verbatim)
        return self._files[path, verbatim]

    def path_of(self, file: File) -> Path | None:
        """The path of a file that `data_file` has read."""
        return next((path for (path, _), each in self._files.items() if each is file), None)

    def cover(self, path: Path | None) -> Picture | None:
        """The picture on a lesson's card, if it has one that can be read. It needs none."""
        if path and path not in self._covers:
            self._covers[path] = None
            with suppress(sc.InputError):
                self._covers[path] = self.picture(path, COVER_SIDE)
        return self._covers[path] if path else None

    def picture(self, path: Path, side: int = PICTURE_SIDE) -> Picture:
        """A picture at a size for a page, without its metadata, such as where it was taken."""
        name, data = self.name_of(path), self.read(path)
        if media_type := _KEPT_AS_THEY_ARE.get(path.suffix.lower()):
            return Picture(name, data, media_type)
        image, file = sc.read_image(data, name=path.name, max_side=side), io.BytesIO()
        image.info.clear()
        if image.mode == "RGB" and path.suffix.lower() != ".png":
            image.save(file, "JPEG", quality=85)
            return Picture(name, file.getvalue(), "image/jpeg")
        image.save(file, "PNG")
        return Picture(name, file.getvalue(), "image/png")
