"""Which Windows or MS-DOS code page a text is in.

General detectors need prose, and take a list of Turkish or Czech parts for Western European. So the
Latin pages are judged by spelling: the right one leaves the fewest words that fit no language.
"""

import re

# For each language, its letters beyond ASCII and where they may stand.
_WESTERN = [
    "[äöüßé]",  # German
    "[àâçéêëîïôüÿ]|è(?=[b-df-jl-z]{1,3}e|s$)|œ(?=[iu])|(?<=o)ù|(?<=[^aeiu])û(?=[clmrt])",  # French
    "[àèéòù]$|(?<=[dls])ì$",  # Italian
    "[áéíóúü]|ñ(?=[aeiouáéíóú])|^[¿¡]",  # Spanish
    "[áàâãçéêíóôú]|õ(?=e)",  # Portuguese
    "[àçéíïóúü]|(?<=.)[èò](?=[b-df-jl-z])",  # Catalan
    "[åäöæé]|(?<![aeiou])ø(?![aeiou])",  # Nordic
    "[äöüšž]|^[hjklmnprstv]?õ",  # Estonian
    "(?<=m)[²³]$|^[£¥¢¼½¾²³µø]|[ºª]$",  # Signs
]
_ICELANDIC = "[áéíóúýöæþð]"
_TURKISH = "[çöüâîûş\u0307]|(?<=[aeıioöuü])ğ|(?<!ov)(?<![aeiou])ı(?![aeiou])"
_CZECH = "[áčďéíňóšťúýž]|(?<=[bdfmnptv])ě|(?<=[^aeiou])ů|(?<=[aeiouyáéíýů])ř|ř(?=[aeiouáí])"
_CENTRAL = [
    _CZECH,
    "[áäčďéíĺľňóôŕšťúýž]",  # Slovak
    "[ąćęłńóśźż]",  # Polish
    "[áéíóöőúüű]",  # Hungarian
    "[ăâîşţ]",  # Romanian
    "[čćđšž]",  # Croatian and Slovene
]
_LATIN = [  # The first wins a tie.
    ("cp1252", _WESTERN),
    ("cp1254", [_TURKISH]),
    ("cp1250", _CENTRAL),
    ("cp1252", [_ICELANDIC]),
    ("cp1257", ["[ąčęėįšųūž]", "[āčēģīķļņšūž]"]),  # Lithuanian and Latvian
    ("cp850", _WESTERN),
    ("cp852", _CENTRAL),
    ("cp857", [_TURKISH]),
]
_DOS_PAGES = 3
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gb18030"]
_WORD = re.compile("[^\0-@[-`{-\x7f\xa0€°®©™±×–—‘’“”„«»…·•§´]+")


def likeliest_code_page(data: bytes) -> str:
    lines = [line for line in data.splitlines() if not line.isascii()]
    cells = re.split(rb"[,;\t]", b",".join(lines[:: len(lines) // 20_000 + 1]))
    sample = b" ".join([cell for cell in dict.fromkeys(cells) if not cell.isascii()][:500])
    shares = [_share_of_misfits(sample.decode(page, "replace"), rules) for page, rules in _LATIN]
    shares[0] -= 0.08  # A few odd words do not make a Western file foreign.
    by_fit = [page for _, (page, _) in sorted(zip(shares, _LATIN, strict=True), key=lambda x: x[0])]
    latin = next(page for page in by_fit if _decodes(data, page))
    # In an MS-DOS page, a script of two bytes a letter can pass for Latin.
    if min(shares[:-_DOS_PAGES]) < 0.5 or not re.search(rb"[\x80-\xff]{3}", sample):
        return latin
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, threshold=1).best()
    return best.encoding if best and _decodes(data, best.encoding) else latin


def _decodes(data: bytes, page: str) -> bool:
    return "\ufffd" not in data.decode(page, "replace")


def _share_of_misfits(text: str, spellings: list[str]) -> float:
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    spelt = re.compile("|".join(f"(?:{letters}|[a-z])++" for letters in spellings))
    # A Latin word of two letters or more has a plain one.
    fitting = [w for w in words if spelt.fullmatch(w.lower()) and re.search("^.$|[A-Za-z]", w)]
    return 1 - len(fitting) / len(words) if words else 0
