"""The YAML at the top of a lesson, with the line of each value. It is parsed, and never run."""

import re
from dataclasses import dataclass

import yaml

from sinkcore import InputError
from sinkui.course.folder import legible

_PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "seq", "map")}
# An escaped backslash; or one before a word, unless that is the code of a character.
_LATEX_COMMAND = re.compile(
    r"(\\\\)|\\(?!u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|x[0-9a-fA-F]{2})(?=[A-Za-z]{2})"
)


class CourseMistake(InputError):
    """Something to mend in one of a course's files."""

    def __init__(self, file: str, line: int, problem: str) -> None:
        super().__init__(legible(f"{file}, line {line}: {problem}"))


@dataclass(frozen=True)
class Value:
    """A part of the front matter."""

    file: str
    node: yaml.Node
    first_line: int  # of the YAML that it is a part of

    @property
    def line(self) -> int:
        return int(self.node.start_mark.line) + self.first_line

    def mistake(self, problem: str) -> CourseMistake:
        return CourseMistake(self.file, self.line, problem)

    def text(self, what: str) -> str:
        if not isinstance(self._plain(), yaml.ScalarNode) or not self.node.value.strip():
            raise self.mistake(
                f"{what} must be some text. Put it in quotes if it has [ ] or {{ }}."
            )
        try:  # JSON writes an emoji as two escapes, and YAML leaves them apart
            whole: str = self.node.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeDecodeError:
            raise self.mistake(f"{what} has a \\u escape that is only half a character.") from None
        return " ".join(whole.split())

    def items(self) -> list["Value"]:
        """The entries of a list. Anything else is its own only entry, unless it is empty."""
        if isinstance(self._plain(), yaml.SequenceNode):
            return [self._part(node) for node in self.node.value]
        return [self] if self.node.value else []

    @property
    def is_mapping(self) -> bool:
        return isinstance(self._plain(), yaml.MappingNode)

    def pairs(self, example: str) -> list[tuple["Value", "Value"]]:
        """The keys and values of a mapping."""
        if self.node.value and not self.is_mapping:
            raise self.mistake(f"This must be names with values, such as {example}.")
        pairs = [(self._part(key), self._part(value)) for key, value in self.node.value]
        seen = set()
        for key, _ in pairs:
            if (name := key.text("A name")) in seen:
                raise key.mistake(f"“{name}” is given twice.")
            seen.add(name)
        return pairs

    def _part(self, node: yaml.Node) -> "Value":
        return Value(self.file, node, self.first_line)

    def _plain(self) -> yaml.Node:
        if self.node.tag not in _PLAIN_TAGS:
            raise self.mistake("YAML's tags, which start with !, are not taken. Put it in quotes.")
        return self.node


def split(file: str, text: str, keys: tuple[str, ...]) -> tuple[dict[str, Value], str, int]:
    """A file's front matter by key, the text after it, and the line on which that text starts."""
    lines = text.splitlines()
    marks = [number for number, line in enumerate(lines) if line.rstrip() == "---"]
    if len(marks) < 2 or any(line.strip() for line in lines[: marks[0]]):
        needed = " and ".join(f"“{key}: …”" for key in keys[:2])
        raise CourseMistake(file, 1, f"It must start with {needed}, between two lines of ---.")
    values = parse(file, "\n".join(lines[marks[0] + 1 : marks[1]]), marks[0] + 2, keys)
    return values, "\n".join(lines[marks[1] + 1 :]), marks[1] + 2


def _as_written(title: re.Match[str]) -> str:
    """A title's line, quoted so that YAML takes no # for a comment, and no \\tau for a tab."""
    key, words = title[1], title[2].rstrip()
    if words.startswith('"'):
        return key + _LATEX_COMMAND.sub(lambda match: match[0] if match[1] else "\\\\", words)
    plain = " #" in words and not words.startswith(tuple("'#!&*[{|>"))
    return key + ("'{}'".format(words.replace("'", "''")) if plain else words)


def parse(file: str, source: str, first_line: int, keys: tuple[str, ...]) -> dict[str, Value]:
    """The values of some YAML, by key."""
    source = re.sub(r"^(title: +)(.+)", _as_written, source, flags=re.MULTILINE)
    try:
        root = yaml.compose(source, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "")
        advice = "A value with a colon in it needs quotes, and indentation needs spaces."
        line = (mark.line if mark else 0) + first_line
        raise CourseMistake(
            file, line, f"This is not YAML ({problem or 'unreadable'}). {advice}"
        ) from None
    values = {}
    for key, value in Value(file, root, first_line).pairs("“title: Bread”") if root else ():
        if (name := key.text("A key")) not in keys:
            raise key.mistake(f"There is no key “{name}”. The keys are: {', '.join(keys)}.")
        values[name] = value
    return values
