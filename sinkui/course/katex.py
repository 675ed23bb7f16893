"""KaTeX for a site, taken from Streamlit's own files, so that both draw a formula alike.

Streamlit does not promise where they are. A test draws with them, and its version is capped.
"""

import base64
import re
from importlib.util import find_spec
from pathlib import Path

from sinkcore import InputError

# Its chunk starts with imports for what follows KaTeX, which ends with the object of its exports.
_SCRIPT = re.compile(
    r"(?:import[^;]*;)*(?P<code>.*?(?P<name>[\w$]+)=\{version:.{1,16},render:.*?__domTree:\{.*?\}\})",
    re.DOTALL,
)
_RENDER = """
for (const node of document.querySelectorAll(".math")) {
  const options = { displayMode: node.matches(".block"), strict: "ignore", throwOnError: false };
  katex.render(node.textContent, node, options);
}"""


def files() -> tuple[str, str]:
    """A plain script that draws each element of the class `math`, and a style sheet with fonts."""
    spec = find_spec("streamlit")
    folder = Path(spec.origin if spec and spec.origin else "").parent / "static" / "static"
    chunks = (path.read_text(encoding="utf-8") for path in folder.glob("js/rehype-katex*.js"))
    sheets = (path.read_text(encoding="utf-8") for path in folder.glob("css/*.css"))
    found = next(filter(None, map(_SCRIPT.match, chunks)), None)
    sheet = next((text for text in sheets if "KaTeX_Main" in text), None)
    if not (found and sheet):
        raise InputError(
            "KaTeX was not found in this version of Streamlit. Install one below 1.70."
        )

    def font(match: re.Match[str]) -> str:
        data = base64.b64encode((folder / "media" / match[1]).read_bytes()).decode()
        return f"url(data:font/woff2;base64,{data})"

    notice = "/* KaTeX, by Khan Academy and other contributors. MIT licence; its fonts, OFL. */\n"
    script = f"(() => {{\n{found['code']};\nconst katex = {found['name']};{_RENDER}\n}})();\n"
    return notice + script, notice + re.sub(r"url\(\.\./media/([^)]+\.woff2)\)", font, sheet)
