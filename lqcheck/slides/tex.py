"""Unicode text as ASCII that pdflatex sets with its standard fonts."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator

_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "ζ": "zeta",
    "η": "eta", "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "π": "pi", "ρ": "rho",
    "σ": "sigma", "τ": "tau", "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta",
    "Λ": "Lambda", "Σ": "Sigma", "Φ": "Phi",
}  # fmt: skip
_MATH = {letter: f"\\{name}" for letter, name in _GREEK.items()} | {
    "−": "-", "±": r"\pm", "×": r"\times", "·": r"\cdot", "≤": r"\le", "≥": r"\ge", "≠": r"\ne",
    "⪯": r"\preceq", "⪰": r"\succeq", "≻": r"\succ", "→": r"\to", "∞": r"\infty", "√": r"\surd",
    "∫": r"\int", "‖": r"\|", "⟨": r"\langle", "⟩": r"\rangle", "′": "'", "ℓ": r"\ell",
    "𝔼": r"\mathbb{E}", "★": r"\bigstar", "½": "1/2", "<": "<", ">": ">", "|": "|",
    "{": r"\{", "}": r"\}", "\\": r"\backslash",
}  # fmt: skip
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿʲᵏᵗᵀ", [*"0123456789-njkt", r"\top "], strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030a": "r",
    "\u030c": "v", "\u0327": "c",
}  # fmt: skip
_TEXT = {
    **{letter: f"\\ensuremath{{{code}}}" for letter, code in _MATH.items()},
    **{letter: f"\\ensuremath{{^{{{code}}}}}" for letter, code in _RAISED.items()},
    **{letter: f"\\ensuremath{{_{{{code}}}}}" for letter, code in _LOWERED.items()},
    **{letter: f"\\{letter}" for letter in "%&#_"},
    **{letter: f"\\texttt{{\\char{ord(letter)}}}" for letter in '$^~"`'},
    "-": "-{}", "–": "--", "—": "---", "…": r"\dots{}",
    "“": "``", "”": "''", "ß": r"\ss{}", "ø": r"\o{}",
}  # fmt: skip
_LETTER = re.compile(r".[\u0300-\u036f]*", re.DOTALL)
_SCRIPT = re.compile(r"([_^])(?:\(([^()]*)\)|\{([^{}]*)\}|([A-Za-z]+|\d+|\S))")
_RELATIONS = ("=", "<", r"\le", r"\preceq", r"\quad", r"\qquad")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.")


def literal(text: str, limit: int) -> str:
    """A user's words, cut to `limit` letters. One that the fonts lack is shown by its number."""
    letters = _LETTER.findall(" ".join(text.split()))
    kept = "".join(letter[:2] for letter in letters[:limit]) + "…" * (len(letters) > limit)
    words = ([*map(_letter, _LETTER.findall(word))] for word in kept.split())
    # A long word may break anywhere.
    return " ".join((r"\allowbreak{}" * (len("".join(x)) > 30)).join(x) for x in words)


def prose(text: str) -> str:
    """A lesson's own words, in which _ and ^ lower and raise what follows."""
    parts, done = [], 0
    for script in _SCRIPT.finditer(text):
        command = r"\textsubscript" if script[1] == "_" else r"\textsuperscript"
        body = script[2] or script[3] or script[4] or ""
        parts += [_words(text[done : script.start()]), f"{command}{{{prose(body)}}}"]
        done = script.end()
    return "".join([*parts, _words(text[done:])]).replace(" = ", "~=~")


def formula(latex: str) -> str:
    """A formula in pieces, between which a line may break. `\\piece` is in the slides' preamble."""
    first, *rest = _pieces(latex)
    turns = (r"\turn" * piece.startswith(_RELATIONS) + rf"\piece{{{{}}{piece}}}" for piece in rest)
    return rf"\piece{{{first}}}" + "".join(turns)


def wrapped(source: str) -> str:
    """Source in lines that an editor can show."""
    return textwrap.fill(source, 100, break_long_words=False, break_on_hyphens=False)


def _words(text: str) -> str:
    spelled = "".join(map(_letter, _LETTER.findall(text)))
    return re.sub(r"\\ensuremath\{\\(lambda)\}(min|max)", r"\\ensuremath{\\\1_{\\\2}}", spelled)


def _letter(letter: str) -> str:
    if letter in _TEXT:
        return _TEXT[letter]
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if " " <= base <= "~" and not marks:
        return base
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return "".join(f"[U+{ord(character):04X}]" for character in letter)


def _pieces(latex: str) -> Iterator[str]:
    """Cuts before each relation, plus and minus that stands outside all brackets."""
    piece, depth = "", 0
    for token in _TOKEN.findall(latex):
        follows_term = piece.endswith(" ") and piece.strip() not in _RELATIONS
        if not depth and follows_term and token in (*_RELATIONS, "+", "-"):
            yield piece.strip()
            piece = ""
        depth += (token in ("{", r"\left")) - (token in ("}", r"\right"))
        piece += token
    yield piece.strip()
