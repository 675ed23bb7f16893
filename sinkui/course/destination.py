"""The folder of an exported site. Whenever an export stops, every page in it still works."""

import html
import json
import os
import re
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from sinkcore import InputError

MANIFEST = ".sinkhorn-lab-site.json"  # the files that the last export wrote
FIRST_PAGE = "index.html"
NO_JEKYLL = ".nojekyll"  # without it, GitHub Pages leaves out the names that start with _
_DRAFT = ".sinkhorn-lab-draft-"


class Destination:
    def __init__(self, root: Path) -> None:
        """Take `root` if it is new, empty or an earlier export. Raises InputError otherwise."""
        self.root, self.files = root, list[str]()  # those that the last export wrote
        if not root.exists() or (root.is_dir() and set(root.iterdir()) <= set(self._drafts())):
            return
        try:
            names = json.loads((root / MANIFEST).read_text(encoding="utf-8"))["files"]
            self.files = [n for n in names if (root / n).resolve().is_relative_to(root.resolve())]
        except (OSError, ValueError, KeyError, TypeError, RuntimeError):
            raise InputError(
                f"{root} is there already, and is not a site that this command wrote. Nothing was "
                "changed: choose a new or empty folder."
            ) from None

    def _drafts(self) -> list[Path]:
        return list(self.root.glob(f"{_DRAFT}*"))

    def title_of(self, page: str) -> str | None:
        """The numbered title of a lesson's page, if the last export wrote a page of this name."""
        if page not in self.files or page == FIRST_PAGE or not (self.root / page).is_file():
            return None
        heading = re.search(r"<h1>(.*?)</h1>", self._text(page))
        return html.unescape(heading[1]) if heading else page

    def _text(self, page: str) -> str:
        return (self.root / page).read_text(encoding="utf-8", errors="replace")

    def copy_page(self, page: str, draft: Path, pages: set[str]) -> None:
        """Take a page of the last export into the draft, with the files that it needs.

        Its links to any but `pages` lead to the first page instead.
        """
        text = self._text(page)
        for name in self.files:
            if _is_page(name) and name not in pages:
                text = text.replace(f'href="{quote(name)}"', f'href="{FIRST_PAGE}"')
            elif not _is_page(name) and f'"{quote(name)}"' in text and (self.root / name).exists():
                (draft / name).parent.mkdir(exist_ok=True)
                shutil.copyfile(self.root / name, draft / name)
        (draft / page).write_text(text, encoding="utf-8")

    @contextmanager
    def replaced(self) -> Iterator[Path]:
        """A folder to write the new site in. It takes the old one's place if the block ends well.

        It lies on the same disk, so a full one stops the export before anything has changed.
        """
        is_new = not self.root.exists()
        self.root.mkdir(parents=True, exist_ok=True)
        for left in self._drafts():  # by an export that was killed
            shutil.rmtree(left)
        try:
            with tempfile.TemporaryDirectory(prefix=_DRAFT, dir=self.root) as draft:
                yield Path(draft)
                self._publish(Path(draft))
        finally:
            if is_new:
                with suppress(OSError):  # it is not empty
                    self.root.rmdir()

    def _publish(self, draft: Path) -> None:
        files = [p.relative_to(draft).as_posix() for p in draft.rglob("*") if p.is_file()]
        if NO_JEKYLL not in self.files and os.path.lexists(self.root / NO_JEKYLL):
            files.remove(NO_JEKYLL)  # the teacher has added one
        for theirs in (self.root / name for name in files if name not in self.files):
            if os.path.lexists(theirs):
                raise InputError(f"{theirs} is not from an export, so nothing was changed.")
        both = _write_manifest(draft / "both.json", {*self.files, *files})
        last = _write_manifest(draft / "last.json", files)
        for path in both, last, *(draft / name for name in files):
            with path.open("r+b") as file:
                os.fsync(file.fileno())
        # A file comes before the pages that name it, and goes after them.
        files.sort(key=lambda name: (_is_page(name), name == FIRST_PAGE, name in self.files))
        stale = sorted(set(self.files) - set(files), key=_is_page, reverse=True)
        with _uninterrupted():
            both.replace(self.root / MANIFEST)  # first, so that a killed export can be run again
            for name in files:
                (self.root / name).parent.mkdir(exist_ok=True)
                (draft / name).replace(self.root / name)
            for name in stale:
                (self.root / name).unlink(missing_ok=True)
            last.replace(self.root / MANIFEST)
        self.files = files


def _is_page(name: str) -> bool:
    return "/" not in name and name != NO_JEKYLL


def _write_manifest(path: Path, files: Iterable[str]) -> Path:
    path.write_text(json.dumps({"files": sorted(files)}, indent=1), encoding="utf-8")
    return path


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl+C and a request to end, for the moment that the renaming takes."""
    is_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    handlers = {each: signal.signal(each, signal.SIG_IGN) for each in signals}
    try:
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
