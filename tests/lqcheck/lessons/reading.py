"""Reads a lesson as a student would, and notes the letters that come before their definition."""

import re

from lqcheck.lessons.blackboard import DEFINING

SCALAR = {*"XUWQRLDKabt"}  # what wording.SCALAR_LETTERS defines
GENERAL = {*"ABC"}  # and SHARED_LETTERS
EVERYDAY = {"I", "π", "e", "d"}  # the identity, two numbers, and the d of dt
SHORT_WORDS = "am an as at be by do go if in is it me my no of oh on or so to up us we re tr ln dt"

_WORD = re.compile(r"λm(?:in|ax)|[A-Za-z][a-zô]{2,}|'s\b|e\.g\.|i\.e\.|Σ_\{[^}]*\}")
_SHORT = re.compile(rf"(?<![A-Za-z_])(?i:{'|'.join(SHORT_WORDS.split())})(?![A-Za-z_])")
_LETTER = re.compile(
    r"(?:⟨[A-Z]⟩|(?:Δ(?=[A-Z]))?[A-Za-zΑ-Ωα-ωℓ][\u0300-\u036f]?)"
    r"(?:_(?:\([^)]*\)|\{[^}]*\}|[A-Za-zΑ-Ωα-ω0-9]))?[₀-₉]*[*′]*"
)


def letters(text):
    """The mathematical letters of a text. Words of English, and names of functions, are none."""
    bare = _SHORT.sub(lambda word: word[0] if word[0].isupper() else " ", _WORD.sub(" ", text))
    # E_τ and E_(T−t) are one letter at two times.
    return [re.sub(r"_.+", "_", letter) for letter in _LETTER.findall(bare)]


def undefined(passages):
    """Each passage is a text with its marks, and as printed. A sentence may define late."""
    known, early = SCALAR | GENERAL | EVERYDAY, []
    for marked, printed in passages:
        sentences = (re.split(r"(?<=[.?]) ", text) for text in (marked, printed))
        for with_marks, sentence in zip(*sentences, strict=True):
            known |= {x for mark in DEFINING.finditer(with_marks) for x in letters(mark[1])}
            early += [(x, sentence) for x in dict.fromkeys(letters(sentence)) if x not in known]
    return early


def passages(outline, lesson):
    """A lesson up to the end of its proof, in the order of reading."""
    yield outline.why, lesson.why
    yield outline.example(), lesson.example
    yield outline.letters, lesson.letters
    yield outline.claim, lesson.claim
    yield lesson.formula.text, lesson.formula.text
    yield from zip(outline.hypotheses, lesson.hypotheses, strict=True)
    yield outline.erratum or "", lesson.erratum or ""
    yield outline.idea, lesson.idea
    for move, step in zip(outline.proof, lesson.proof, strict=True):
        yield move.words, step.words
        yield from ((line.formula.text, line.formula.text) for line in step.lines)
    yield outline.breakage(), lesson.breakage
