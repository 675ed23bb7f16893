"""Writes docs/reference.md from the docstrings: `python -m scripts.write_reference`."""

import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sinkcore.lazy import cached_property

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
INTRODUCTION = """# API reference

Everything that `sinkcore` exports, what the app's copied code imports, and `sinkui.watch`.
[api.md](api.md) has examples.

`python -m scripts.write_reference` writes this page from the docstrings, so edit those.
"""
# Each name is in `sinkcore`, unless it starts with `sinkui`.
SECTIONS = {
    "Solving": "Transport solve Solution iterate State Status scan InputError",
    "Methods": "Auto Sinkhorn AccSinkhorn Greenkhorn OverrelaxedSinkhorn APDAGD APDAMD "
    "AnnealedSinkhorn ModifiedSinkhorn check",
    "Gaps and exact plans": "Reference certified_gap ot_distance_gap exact_plan round_plan",
    "Example problems": "examples.make examples.from_points examples.from_cost examples.Example",
    "Applications": "barycenter divergence fit_quantiles transfer_colors",
    "Files": "read_table read_image",
    "Problems in your own names": "io.problems.read_cloud io.problems.two_clouds "
    "io.problems.read_costs io.problems.from_costs io.problems.Labels io.problems.italy "
    "io.problems.two_batches",
    "Also in copied code": "shapes.gallery.shape shapes.gallery.histogram "
    "methods.plain.PlainScaling",
    "Notebooks": "sinkui.watch",
}
# Callers get these classes and do not construct them.
RESULTS = {"Solution", "State", "Status", "InputError", "examples.Example"}
# Only the methods, the driver, `scan` and the app use these members.
INTERNAL = {
    "AccSinkhorn": {"accelerate", "with_restarts"},
    "NamedProblem": {
        "plane",
        "source_name",
        "target_name",
        "priced",
        "amounts",
        "signed_scale",
        "noun",
    },
    "State": {"surely_above", "optimum", "dual_at", "dual_noise", "verify"},
    "Transport": {"with_parameters", "start", "carry", "sweep", "sketch"},
}
_HEADING = re.compile(r"^(Args|Attributes|Returns|Warns|Raises):\n", re.MULTILINE)


class Entry(NamedTuple):
    """A name on the page. It has no `signature` if nobody calls it."""

    name: str
    item: Any
    signature: inspect.Signature | None


def entries(section: str) -> Iterator[Entry]:
    """A section's names, each followed by the class that it returns if that is not exported."""
    exported = [_find(name) for names in SECTIONS.values() for name in names.split()]
    for name in SECTIONS[section].split():
        item = _find(name)
        signature = None if name in RESULTS else inspect.signature(item)
        yield Entry(name, item, signature)
        result: Any = signature.return_annotation if signature else None
        is_ours = getattr(result, "__module__", "").startswith(("sinkcore.", "sinkui."))
        if is_ours and result not in exported:
            exported.append(result)
            yield Entry(result.__name__, result, None)


def members(entry: Entry) -> Iterator[Entry]:
    """A class's public methods, less those that it overrides, and its documented properties."""
    for name, item in vars(entry.item).items() if inspect.isclass(entry.item) else ():
        if name.startswith("_") or name in INTERNAL.get(entry.name, ()):
            continue
        if inspect.isfunction(item) and not hasattr(entry.item.__base__, name):
            _self, *parameters = inspect.signature(item).parameters.values()
            yield Entry(f"{entry.name}.{name}", item, inspect.Signature(parameters))
        elif isinstance(item, property | cached_property) and item.__doc__:
            yield Entry(f"{entry.name}.{name}", item, None)


def parse(item: Any) -> tuple[str, dict[str, str]]:
    """Split a docstring into its description and its parts, such as "Args"."""
    description, *parts = _HEADING.split(inspect.cleandoc(item.__doc__ or ""))
    bodies = (textwrap.dedent(body).strip() for body in parts[1::2])
    return description.strip(), dict(zip(parts[::2], bodies, strict=True))


def items_of(part: str) -> list[tuple[str, str]]:
    """The name and the text of each item in a part such as "Args"."""
    return re.findall(r"^(.+?): (.*)", re.sub(r"\n +", " ", part), re.MULTILINE)


def page() -> str:
    contents, blocks = ["| Section | Names |", "|---|---|"], []
    for section, names in SECTIONS.items():
        links = (f"[`{name}`](#{name.lower().replace('.', '')})" for name in names.split())
        contents.append(f"| {section} | {', '.join(links)} |")
        blocks.append(f"## {section}")
        for entry in entries(section):
            blocks += _blocks(entry, "###")
            for member in members(entry):
                blocks += _blocks(member, "####")
    return "\n\n".join([INTRODUCTION.strip(), "\n".join(contents), *blocks]) + "\n"


def _find(name: str) -> Any:
    return pkgutil.resolve_name(name if name.startswith("sinkui.") else f"sinkcore.{name}")


def _blocks(entry: Entry, level: str) -> Iterator[str]:
    yield f"{level} `{entry.name}`"
    if entry.signature is not None:
        yield f"```python\n{_call(entry.name, entry.signature)}\n```"
    description, parts = parse(entry.item)
    yield description
    for heading, part in parts.items():
        if heading == "Returns":
            yield f"**Returns:** {part}"
        else:
            yield f"**{'Arguments' if heading == 'Args' else heading}:**"
            yield "\n".join(f"- `{name}`: {text}" for name, text in items_of(part))


def _call(name: str, signature: inspect.Signature) -> str:
    """The call with its defaults. Python's versions spell types differently, so it has none."""
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    call = re.sub(r"<function (\w+) at \w+>", r"\1", f"{name}{inspect.Signature(parameters)}")
    return textwrap.fill(call.replace("'", '"'), 100, subsequent_indent="    ")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
