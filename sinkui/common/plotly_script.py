"""Plotly's script, from the plotly package, since lecture halls lose their network.

Every chart here is made of scatter traces, which are in Plotly's core. The other trace types are
three quarters of its file, and are left out.
"""

import logging
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

# The file is a row of modules, `var name=wrap((…)=>{…});`. The last registers the optional ones.
# Its minifier, esbuild, uses no top-level name again inside a module.
_LAST = re.compile(
    r"var (?P<name>[\w$]+)=(?P<wrap>[\w$]+)\(\([\w$,]*\)=>\{var [\w$]+=[\w$]+\(\);"
    r"[\w$]+\.register\(\[(?P<optional>[\w$(),]+)\]\);[\w$]+\.exports=[\w$]+\}\);"
    r"(?=return (?P=name)\(\);)"
)
_CALLED = re.compile(r"(?<![\w$.])([\w$]+)\(\)")
# ES modules have a wrapper of their own, and stand between the others, after their functions.
_WRAPPER = re.compile(r"var ([\w$]+)=\([\w$,]+\)=>\(\)=>")


@cache
def source() -> str:
    """The script without its optional modules; or all of it, if it is laid out in a new way."""
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    whole = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
    return core_of(whole)


def core_of(script: str) -> str:
    """Plotly's `script` with only the modules that its core calls, directly or not."""
    last = _LAST.search(script, max(script.rfind(".register([") - 200, 0))
    if last is None or last["wrap"] not in _WRAPPER.findall(script, 0, 10_000):
        logging.getLogger(__name__).warning("Plotly's script has a new layout, so all is sent.")
        return script
    start = rf"(?=var [\w$]+={re.escape(last['wrap'])}\()"
    head, *pieces = re.split(start, script[: last.start()])
    wrappers = "|".join(map(re.escape, _WRAPPER.findall(head)))
    defines = re.compile(rf"(?<![\w$.])([\w$]+)=(?:{wrappers})\(")
    modules = [
        module
        for piece in pieces
        for module in (_apart(piece) if len(defines.findall(piece)) > 1 else [piece])
    ]
    tail = script[last.start() : last.start("optional")] + script[last.end("optional") :]
    places = {name: k for k, module in enumerate(modules) for name in defines.findall(module)}
    used: set[int] = set()
    unread = [head, tail]
    while unread:
        called = {places[name] for name in _CALLED.findall(unread.pop()) if name in places}
        unread += [modules[index] for index in called - used]
        used |= called
    return "".join([head, *(modules[index] for index in sorted(used)), tail])


def _apart(piece: str) -> list[str]:
    """A piece's module, which ends where its brackets close; and any ES modules after it."""
    for end in re.finditer(r"\}\);", piece):
        module = piece[: end.end()]
        if module.count("(") == module.count(")") and module.count("{") == module.count("}"):
            return [module, piece[end.end() :]]
    return [piece]
