"""Names in any script for LaTeX, and a file around them that every engine compiles."""

import re
import unicodedata
from itertools import groupby

_LATEX = {letter: f"\\{letter}" for letter in "#$%&_{}"} | {
    letter: f"{{{letter}}}" for letter in "[]*"
}
_LATEX |= {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "“": "``",
    "”": "''",
}
# With no package, pdfLaTeX stops at these.
_IN_MATH = "≥ge ≤le ≠ne ≈approx ∞infty ′prime"
_IN_MATH += " αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu"
_IN_MATH += " ξxi πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega"
_IN_MATH += " ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega"
_LATEX |= {word[0]: f"$\\{word[1:]}$" for word in _IN_MATH.split()} | {"−": "$-$"}
_LATEX |= {letter: f"$_{digit}$" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")}
# What pdfLaTeX can set with no package, and the other engines with their usual font.
_KNOWN = "¡-ª¬®-º¼-ÏÑ-Ýß-ïñ-ýÿ-ăĆ-ďĒ-ėĚ-ĥĨ-ĭİ-ķĹ-ľŁ-ňŌ-ťŨ-űŴ-žȘ-ț–—‘’†‡•…‰€№™←→"
_IN_T1 = "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„‹›"
# Greek letters that LaTeX's formulas lack, or write as Latin ones.
_GREEK = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo", strict=True)) | {"ς": r"$\varsigma$"}
_GREEK_WORD = re.compile("[Ͱ-Ͽἀ-῿]{2}")
_PLAIN = re.compile(f"[ -~{_KNOWN}]*")
LONGEST_WORD = 16  # letters; a line may break between the pieces of a longer one
_PIECE = re.compile(r"[^_/]{1,10}[_/]*|[_/]+")

_USE = "% Compile this file as it is, or \\input it in a paper."
_NEEDS_NOTHING = "% It needs no package, and works with pdfLaTeX, XeLaTeX and LuaLaTeX."
_NEEDS_FONTS = r"""%
% Some names need XeLaTeX or LuaLaTeX, \usepackage{fontspec}, and one of the fonts listed below.
% For another script, add a font that has it. Where there is none, as with pdfLaTeX, a word
% \othertext{as written}{stand-in} is set as its stand-in: without some accents, or as a number.
% If your paper can set these words itself, give it \newcommand{\othertext}[2]{#1}."""
_OPENING = r"""\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\endofeffects{}
\else
  \def\endofeffects{\end{document}}
  \documentclass{article}"""
_FONTSPEC = r"  \ifdefined\Umathchar\usepackage{fontspec}\fi"
_ALPHABET_FONTS = "CMU Serif,DejaVu Serif,Times New Roman"
_CJK_FONTS = "Noto Serif CJK SC,FandolSong-Regular.otf,Songti SC,SimSun,Yu Mincho,Malgun Gothic"
_OTHER_TEXT = r"""\makeatletter
\def\other@fonts{}
\ifdefined\fontspec
  \@for\other@font:=FONTS\do{%
    \IfFontExistsTF{\other@font}{\edef\other@fonts{\other@fonts,\other@font}}{}}
\fi
% Sets a word if the current font has all its letters. A line breaks in it only if it must.
\def\other@try#1{\global\let\other@set\@firstoftwo
  \@tfor\other@c:=#1\do{\iffontchar\font\expandafter`\other@c\else
    \global\let\other@set\@secondoftwo\fi}%
  \other@set{\@tfor\other@c:=#1\do{\other@c\penalty9000 }}{}}
\@ifundefined{othertext}{\DeclareRobustCommand\othertext[2]{\leavevmode
  \global\let\other@set\@secondoftwo
  \ifdefined\Umathchar\other@try{#1}\fi
  \@for\other@font:=\other@fonts\do{\ifx\other@font\@empty\else
    \other@set{}{{\expandafter\fontspec\expandafter{\other@font}\other@try{#1}}}\fi}%
  \other@set{}{\@latex@warning{No font for a name: see the top of the table's file}#2}}}{}
\makeatother"""


def escaped(text: object) -> str:
    """Text that LaTeX will set as it is, also at the start of a table's row."""
    return "".join(_LATEX.get(letter, letter) for letter in " ".join(str(text).split()))


class Typesetter:
    """Turns text into LaTeX, and notes which words need a font, so that no other is asked for."""

    def __init__(self) -> None:
        self._others: dict[str, int] = {}

    def text(self, given: object) -> str:
        """Text that LaTeX will set as it is."""
        composed = unicodedata.normalize("NFC", str(given))
        words = ("".join(filter(str.isprintable, word)) for word in composed.split())
        return " ".join(map(self._word, words))

    def file(self, lines: list[str]) -> str:
        """A document of these lines, which is just those lines if another document inputs it."""
        needs, packages, macros = _NEEDS_NOTHING, [], []
        if self._others:
            wide = any(map(_is_wide, "".join(self._others)))
            fonts = _ALPHABET_FONTS + f",%\n    {_CJK_FONTS}" * wide
            needs, packages, macros = (
                _NEEDS_FONTS,
                [_FONTSPEC],
                [_OTHER_TEXT.replace("FONTS", fonts)],
            )
        opening = [_USE, needs, _OPENING, *packages, r"  \begin{document}", r"\fi", *macros]
        return "\n".join([*opening, *lines, r"\endofeffects", ""])

    def _word(self, word: str) -> str:
        greek = bool(_GREEK_WORD.search(word))  # a lone Greek letter is a symbol

        def script(letter: str) -> str:
            if _is_plain(letter) and not (greek and _GREEK_WORD.match(2 * letter)):
                return "plain"
            return "wide" if _is_wide(letter) else "other"

        pieces: list[str] = []
        for kind, letters in groupby(word, script):
            run = "".join(letters)
            pieces += map(escaped, _PIECE.findall(run)) if kind == "plain" else [self._other(run)]
        joint = r"\allowbreak{}" if len(word) > LONGEST_WORD else ""
        return re.sub("-(?=-)", "-{}", joint.join(pieces))

    def _other(self, word: str) -> str:
        number = self._others.setdefault(word, len(self._others) + 1)
        letters = list(map(_stand_in, word))
        joint = r"\penalty9000{}" if len(word) > LONGEST_WORD else ""
        stand_in = joint.join(letters) if all(letters) else f"[word~{number}]"
        return rf"\othertext{{{word}}}{{{stand_in}}}"


def width_of(name: str) -> int:
    """A text's rough width in digits. A word may be set as its longer stand-in."""

    def extra(letter: str) -> float:
        broad = letter.isupper() or letter in "mw_%&@" or not _is_plain(letter)
        return 1.2 if _is_wide(letter) or letter in "MW" else 0.6 * broad

    runs = groupby(name, lambda letter: letter.isspace() or bool(_stand_in(letter)))
    widths = ((known, sum(1 + extra(letter) for letter in run)) for known, run in runs)
    return round(sum(width if known else max(width, len("[word 10]")) for known, width in widths))


def _is_plain(letter: str) -> bool:
    return bool(_PLAIN.fullmatch(escaped(letter)))


def _is_wide(letter: str) -> bool:
    return unicodedata.east_asian_width(letter) in "WF"


def _stand_in(letter: str) -> str:
    """The nearest that pdfLaTeX has, if need be with fewer accents; empty if it has nothing."""
    if letter in _IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {letter}}}"
    parts = unicodedata.normalize("NFKD", letter)
    while True:
        nearest = unicodedata.normalize("NFC", parts)
        if nearest in _GREEK or _is_plain(nearest):
            return _GREEK.get(nearest) or escaped(nearest)
        if len(parts) == 1 or not unicodedata.combining(parts[-1]):
            return ""
        parts = parts[:-1]
