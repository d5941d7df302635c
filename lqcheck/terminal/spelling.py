"""Mathematical letters in plain ASCII, for an output whose encoding lacks them."""

import codecs
import unicodedata

ERRORS = "lqcheck-ascii"  # the name of the handler, for a stream's `errors`

_PAIRS = (
    "‖ ||  Δ d  − -  – -  — --  ≤ <=  ≥ >=  ≠ !=  ⪯ <=  ⪰ >=  ≻ >  ≺ <  ± +/-  × x  · *  ÷ /  "
    "√ sqrt  ∞ inf  ∫ int  → ->  ⟨ <  ⟩ >  ′ '  • *  ★ *  ½ (1/2)  ⁻ ^-  ¹ 1  ∈ in  "
    '“ "  ” "  '
    "† +  ✗ x  ─ -  ô o  \u0303 ~"
)
_SPELLED = dict(pair.split() for pair in _PAIRS.split("  "))


def _spelled(letter: str) -> str:
    if letter in _SPELLED:
        return _SPELLED[letter]
    if (plain := unicodedata.normalize("NFKC", letter)).isascii():
        return "^" * unicodedata.decomposition(letter).startswith("<super>") + plain
    match unicodedata.name(plain[0], "").split():
        case ["GREEK", case, "LETTER", name]:
            name = name.replace("LAMDA", "LAMBDA")
            return name.lower() if case == "SMALL" else name.capitalize()
    return ascii(letter)[1:-1]


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(ERRORS, _replace)
