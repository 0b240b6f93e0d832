"""Any text in the fonts that every LaTeX has."""

import functools
import re
import unicodedata

# fmt: off
_MATH = {
    "<": "<", ">": ">", "|": "|", "\\": r"\backslash", "{": r"\{", "}": r"\}", "−": "-",
    "±": r"\pm", "×": r"\times", "÷": r"\div", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq",
    "≠": r"\neq", "≈": r"\approx", "∞": r"\infty", "→": r"\rightarrow", "°": r"^\circ", "¹": "^1",
    "²": "^2", "³": "^3", "§": r"\mathsection", "£": r"\mathsterling", "ς": r"\varsigma",
    "ο": "o", "λ": r"\lambda", "Λ": r"\Lambda",
} | {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower()
    for letter in "αβγδεζηθικμνξπρστυφχψω"
} | {
    letter: "\\" + unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΥΦΨΩ"
}
_TEXT = {
    "$": r"{\char36}", "^": r"\^{}", "~": r"$\sim$", '"': r"\texttt{\char34}", "`": r"\`{}",
    "[": "{[}", "*": "{*}", "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}", "“": "{``}",
    "”": "{''}", "ß": r"{\ss}", "æ": r"{\ae}", "Æ": r"{\AE}", "œ": r"{\oe}", "Œ": r"{\OE}",
    "ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}", "ı": r"{\i}",
} | {sign: "\\" + sign for sign in "%&#_"}
_TEXT |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))
_BELOW = {"\u0323": "d", "\u0327": "c"}
_ABOVE = {  # Each accent's name in text, and in mathematics
    "\u0300": ("`", "grave"), "\u0301": ("'", "acute"), "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"), "\u0304": ("=", "bar"), "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"), "\u0308": ('"', "ddot"), "\u030a": ("r", "mathring"),
    "\u030b": ("H", "ddot"), "\u030c": ("v", "check"),
}
# fmt: on
_CODE_POINT = "{[}U+"


def escaped(text: str) -> str:
    code = "".join(_glyph(character) for character in unicodedata.normalize("NFC", text))
    return re.sub(r"([-'])(?=\1)(?![-']+\})", r"\1{}", code)  # Two would merge into one sign.


def is_printable(character: str) -> bool:
    return _CODE_POINT not in _glyph(character)


@functools.cache
def _glyph(character: str) -> str:
    if character in _MATH:
        return f"${_MATH[character]}$"
    if character in _TEXT or " " <= character <= "~":
        return _TEXT.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isalpha() and is_printable(base) and set(marks) <= {*_ABOVE, *_BELOW}:
        return _with_accents(base, marks)
    plain = unicodedata.normalize("NFKC", character)
    if plain == character or not all(map(is_printable, plain)):
        plain = f"[U+{ord(character):04X}]"
    return escaped(plain)


def _with_accents(letter: str, marks: list[str]) -> str:
    """A text accent sits only on a plain letter, and one of mathematics on anything."""
    above = [_ABOVE[mark] for mark in marks if mark in _ABOVE]
    code = r"\i" if letter == "i" and above else _glyph(letter)
    if above and letter.isascii():
        code = rf"\{above.pop(0)[0]}{{{code}}}"
    for _, accent in above:
        code = rf"$\{accent}{{\mbox{{{code}}}}}$"
    for accent in (_BELOW[mark] for mark in marks if mark in _BELOW):
        code = rf"\{accent}{{{code}}}"
    return code
