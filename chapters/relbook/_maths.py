"""Write a short LaTeX formula in ordinary characters, for places that cannot typeset it."""

import re
from collections import deque

from matplotlib.mathtext import get_unicode_index

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", re.S)
_FONTS = {"text", "mathrm", "mathbf", "boldsymbol", "operatorname"}
_SIZES = {"left", "right", "big", "bigl", "bigr", "Big", "Bigl", "Bigr", "!"}
_SPACES = {",", ";", ":", " ", "\\", "quad", "qquad"}
_ACCENTS = {"bar": "\N{COMBINING MACRON}", "hat": "\N{COMBINING CIRCUMFLEX ACCENT}"}
_SYNONYMS = {"le": "leq", "ge": "geq", "dots": "ldots"}  # Matplotlib knows the second of each
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def as_text(formula: str) -> str:
    r"""Return ``\lambda_c^*`` as λ_c*, and ``\frac{1}{a + b}`` as 1/(a + b)."""
    return " ".join(_group(deque(_TOKEN.findall(formula))).split())


def _group(tokens: deque[str]) -> str:
    """Read up to the closing brace, or to the end."""
    text = ""
    while tokens and (token := tokens.popleft()) != "}":
        text += _item(token, tokens)
    return text


def _argument(tokens: deque[str]) -> str:
    while tokens and tokens[0].isspace():
        tokens.popleft()
    return _item(tokens.popleft(), tokens) if tokens else ""


def _item(token: str, tokens: deque[str]) -> str:
    """Write one token, with the arguments that it takes from those after it."""
    if token == "{":
        return _group(tokens)
    if token == "_":
        return "_" + _bracketed(_argument(tokens))
    if token == "^":
        return _power(_argument(tokens))
    if token.startswith("\\"):
        return _command(token[1:], tokens)
    return token


def _power(exponent: str) -> str:
    if exponent == "*":
        return "*"
    if re.fullmatch(r"-?\d+", exponent):
        return exponent.translate(_RAISED)
    return "^" + _bracketed(exponent)


def _bracketed(text: str) -> str:
    return text if re.fullmatch(r"[\w.]+|.|\([^()]*\)", text) else f"({text})"


def _command(name: str, tokens: deque[str]) -> str:
    if name in _SIZES:
        return ""
    if name in _SPACES:
        return " "
    if name in _FONTS:
        return _argument(tokens)
    if name in _ACCENTS:
        return _argument(tokens) + _ACCENTS[name]
    if name in ("tilde", "widetilde"):  # the book's mark for a formula as its paper prints it
        return "printed " + _argument(tokens)
    if name in ("frac", "tfrac", "dfrac"):
        return f"{_bracketed(_argument(tokens))}/{_bracketed(_argument(tokens))}"
    if name == "sqrt":
        return "√" + _bracketed(_argument(tokens))
    try:
        return chr(get_unicode_index("\\" + _SYNONYMS.get(name, name)))
    except ValueError:  # a function, such as max
        return name
