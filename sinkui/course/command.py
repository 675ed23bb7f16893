"""`sinkhorn-lab export`."""

import argparse
import errno
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from sinkcore import InputError
from sinkui.common import paths
from sinkui.course import site
from sinkui.course.destination import Destination
from sinkui.course.step import Step
from sinkui.live.protocol import Progress


def export(arguments: Sequence[str]) -> int:
    """Run `sinkhorn-lab export`. Returns 1 if a lesson is left out or nothing is written."""
    parser = argparse.ArgumentParser(
        "sinkhorn-lab export", description="Write a course as a site that needs no server."
    )
    parser.add_argument("folder", nargs="?", type=Path, help="the lessons; without it, our own")
    parser.add_argument("--out", required=True, type=Path, metavar="SITE", help="a new folder")
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack a letter of a file's name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _export(options.folder, options.out)
    except InputError as refusal:
        print(refusal, file=sys.stderr)
    except OSError as error:
        words = f"{error.filename or options.out}: {error.strerror}."
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            words = f"There is no room left for {options.out}. Free some, and export again."
        print(words, file=sys.stderr)
    return 1


def _export(folder: Path | None, out: Path) -> int:
    if folder and not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    destination = Destination(out)
    print("Checking the lessons…", flush=True)
    export = site.prepare(folder or paths.ASSETS / "lessons")
    _tell(export.problems)
    if not export.lessons:
        raise InputError("There is no lesson to export. A lesson is a .md file in that folder.")

    told, done = len(export.problems), dict[tuple[str, int], float]()
    shape = "{percentage:3.0f}%|{bar}| {elapsed}  {desc}"
    runs = {each.slug: sum(map(export.positions, each.steps)) for each in export.lessons}
    total = sum(runs.values())
    with tqdm(total=total, bar_format=shape, disable=None) as bar:

        def report(step: Step, progress: Progress) -> None:
            if (step.slug, 1) not in done:
                bar.write(f"{step.file}: {runs[step.slug]} run{'s' * (runs[step.slug] != 1)}")
            done[step.slug, step.number] = progress["progress"] * export.positions(step)
            bar.set_description_str(f"{step.slug}: {progress['doing']}", refresh=False)
            bar.update(max(min(sum(done.values()), total) - bar.n, 0))

        site.write(export, destination, report)
    _tell(export.problems[told:])
    for warning in export.warnings:
        print(f"Warning: {warning}", file=sys.stderr)

    size = sum((out / name).stat().st_size for name in destination.files) / 1e6
    count = f"{len(export.lessons)} {'lesson' if len(export.lessons) == 1 else 'lessons'}"
    print(f"\nWrote {count} to {out / 'index.html'} ({size:.1f} MB).")
    if folder:
        _say_what_is_public(export)
    for slug in export.kept:
        words = "stays as it was, with its data. To take it down, remove its lesson's file"
        print(f"{slug}.html {words}.", file=sys.stderr)
    if export.problems:
        print(f"{len(export.problems)} left out, for the reasons above.", file=sys.stderr)
    return int(bool(export.problems))


def _tell(problems: Sequence[str]) -> None:
    for problem in problems:
        print(f"Left out: {problem}", file=sys.stderr, flush=True)


def _say_what_is_public(export: site.Export) -> None:
    lines = [
        f"  {lesson.slug}.html: {each}"
        for lesson in export.lessons
        for each in site.contents(lesson, export)
    ]
    print("Whoever can open the site can read the lessons and their answers", end="")
    lines += [f"  {slug}.html: whatever it had before" for slug in export.kept]
    print(
        "\n".join([", and this data of yours:", *lines]) if lines else ". It has no data of yours."
    )
