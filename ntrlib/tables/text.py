"""Text that stays text: in LaTeX without any package, in Markdown, in HTML and on a console without Greek."""

import re
import sys
import unicodedata
from collections.abc import Callable
from functools import cache
from html import escape
from typing import Literal, get_args

TextFormat = Literal["text", "markdown", "latex", "html"]
TEXT_FORMATS = get_args(TextFormat)
LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", '"': r"\texttt{\char34}", "`": "{`}",
    "‐": "-", "‑": "-", "‒": "--", "―": "---",
    "–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}", "ß": r"{\ss}", "ø": r"{\o}",
    "Ø": r"{\O}", "æ": r"{\ae}", "Æ": r"{\AE}", "œ": r"{\oe}", "ł": r"{\l}", "Ł": r"{\L}", "ı": r"{\i}",
}  # fmt: skip
# A sign, its command in mathematics, and its spelling in ASCII.
SIGNS = {
    "≤": (r"\leq", "<="), "≥": (r"\geq", ">="), "≠": (r"\neq", "!="), "≈": (r"\approx", "~"), "≡": (r"\equiv", "=="),
    "‖": (r"\|", "||"), "−": ("-", "-"), "·": (r"\cdot", "*"), "⋅": (r"\cdot", "*"), "×": (r"\times", "x"),
    "±": (r"\pm", "+-"), "∞": (r"\infty", "inf"), "√": (r"\surd", "sqrt"), "∇": (r"\nabla", "grad"),
    "∂": (r"\partial", "d"), "∑": (r"\sum", "sum"), "∏": (r"\prod", "prod"), "∫": (r"\int", "int"),
    "→": (r"\to", "->"), "←": (r"\gets", "<-"), "⇒": (r"\Rightarrow", "=>"), "⇔": (r"\Leftrightarrow", "<=>"),
    "∈": (r"\in", "in"), "∉": (r"\notin", "not in"), "⊂": (r"\subset", "subset"), "∀": (r"\forall", "for all"),
    "∃": (r"\exists", "exists"), "≪": (r"\ll", "<<"), "≫": (r"\gg", ">>"), "⪯": (r"\preceq", "<="),
    "⪰": (r"\succeq", ">="), "≻": (r"\succ", ">"), "∝": (r"\propto", "~"), "∧": (r"\wedge", "and"),
    "∨": (r"\vee", "or"), "⟨": (r"\langle", "<"), "⟩": (r"\rangle", ">"), "′": ("'", "'"), "°": (r"^\circ", "deg"),
    "†": (r"\dagger", "+"), "‡": (r"\ddagger", "++"), "✓": (r"\surd", "yes"), "▲": (r"\triangle", "^"),
    "■": (r"\rule{1.1ex}{1.1ex}", "#"), "□": (r"\circ", "o"), "▣": (r"\odot", "@"), "★": (r"\star", "*"),
    "✕": (r"\times", "x"), "✗": (r"\times", "x"),
    "ℓ": (r"\ell", "l"), "⁄": ("/", "/"), "•": (r"\bullet", "*"), "§": (r"\mathsection", "section "),
}  # fmt: skip
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
MATH_ACCENTS = dict(zip(ACCENTS, ["grave", "acute", "hat", "tilde", "bar", "breve", "dot", "ddot", "mathring"]))
LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"))  # Greek that has no command


def _greek(c: str) -> str:
    found = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", unicodedata.name(c, ""))
    name = found[2].lower().replace("lamda", "lambda") if found and "Α" <= c <= "ω" else ""
    return name.capitalize() if c.isupper() else name


@cache
def _latex(letter: str) -> str:
    """One character, with its accents. One that pdflatex's own fonts lack is shown by its code point."""
    if letter in LATEX or (letter.isascii() and letter.isprintable()):
        return LATEX.get(letter, letter)
    if letter in SIGNS:
        return rf"\ensuremath{{{SIGNS[letter][0]}}}"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if len(marks) == 1 and marks[0] in ACCENTS and base.isascii() and base.isalpha():
        return rf"\{ACCENTS[marks[0]]}{{{base}}}"
    if marks and marks[-1] in MATH_ACCENTS:
        return rf"\ensuremath{{\{MATH_ACCENTS[marks[-1]]}{{\mbox{{{_latex(base + ''.join(marks[:-1]))}}}}}}}"
    if not marks:
        if name := _greek(base):
            return LIKE_LATIN.get(base) or rf"\ensuremath{{\{name}}}"
        if (plain := unicodedata.normalize("NFKC", base)) != base:
            script = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
            return f"{script.get(unicodedata.decomposition(base).split()[0], '')}{{{latex(plain)}}}"
    return "".join(f"{{[}}U+{ord(c):04X}]" for c in letter)


def latex(text: str) -> str:
    letters = re.findall(r".[\u0300-\u036f]*", text, re.DOTALL)
    return "".join(
        "-{}" if this == following == "-" else _latex(this) for this, following in zip(letters, [*letters[1:], ""])
    )


def markdown(text: str) -> str:
    return re.sub(r"([\\|*_`<\[$~&])", r"\\\1", text)


def _ascii(c: str) -> str:
    if spelt := SIGNS.get(c, ("", ""))[1] or _greek(c) or {"–": "-", "—": "-"}.get(c):
        return spelt
    plain = "".join(each for each in unicodedata.normalize("NFKD", c) if not unicodedata.combining(each))
    return ascii(c)[1:-1] if plain == c else "".join(each if each.isascii() else _ascii(each) for each in plain)


class Printable(str):
    """Text that `print` can show on any console: what the console cannot encode is spelt in ASCII.

    Written to a file, it keeps every character.
    """

    def __str__(self) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return re.sub(r"[^\0-~]", lambda c: c[0] if c[0].encode(encoding, "ignore") else _ascii(c[0]), self[:])


def escaped(text: str, format: str) -> str:
    """A line of plain text, in one of `TEXT_FORMATS`."""
    escapes: dict[str, Callable[[str], str]] = {"text": str, "markdown": markdown, "latex": latex, "html": escape}
    return Printable(escapes[format](" ".join(text.split())))


def folded(summary: str, html: str) -> str:
    """HTML that shows a line of plain text, and opens on the rest."""
    return f"<details><summary>{escape(summary)}</summary>\n{html}\n</details>\n"
