"""Turn text with ``$maths$``, `` `code` `` and ``**bold**`` into HTML or LaTeX."""

import re
from collections.abc import Callable
from functools import partial
from html import escape

from relbook._maths import as_text

_SPAN = re.compile(
    r"\x02(?P<literal>[^\x03]*)\x03|\$(?P<maths>[^$]+)\$|`(?P<code>[^`]+)`|\*\*(?P<bold>.+?)\*\*"
    r"|(?P<text>[^\x02$`*]+|.)",
    re.S,
)
_LATEX_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
}


def _convert(text: str, /, **rules: Callable[[str], str]) -> str:
    return _SPAN.sub(lambda m: rules[str(m.lastgroup)](m[str(m.lastgroup)]), text)


def literal(text: str) -> str:
    """Mark text from outside the book, so that nothing in it counts as markup."""
    return "\x02" + re.sub(r"[\x00-\x1f\x7f]", " ", text) + "\x03"


def _escape_latex(text: str) -> str:
    return "".join(_LATEX_ESCAPES.get(c, c) for c in text)


def html(text: str) -> str:
    """Return the text as HTML, with its mathematics left for MathJax and never highlighted."""
    return _convert(
        text,
        maths=lambda s: rf'<span class="math nohighlight">\({escape(s)}\)</span>',
        code=lambda s: f"<code>{escape(s)}</code>",
        bold=lambda s: f"<strong>{html(s)}</strong>",
        literal=lambda s: f'<span class="mathjax_ignore tex2jax_ignore">{escape(s)}</span>',
        text=escape,
    )


def latex(text: str) -> str:
    """Return the text as LaTeX."""
    return _convert(
        text,
        maths=lambda s: f"${s}$",
        code=lambda s: rf"\texttt{{{_escape_latex(s)}}}",
        bold=lambda s: rf"\textbf{{{latex(s)}}}",
        literal=_escape_latex,
        text=_escape_latex,
    )


def plain(text: str) -> str:
    """Return the text without its markup, as a notebook stores it."""
    bare = partial(re.sub, r"\\mathrm|[\\{}]", "")
    return _convert(text, maths=bare, code=str, bold=plain, literal=str, text=str)


def readable(text: str) -> str:
    r"""Return the text with its mathematics in ordinary characters, such as λ for ``\lambda``."""
    return _convert(text, maths=as_text, code=str, bold=readable, literal=str, text=str)


def titled(kind: str, number: str | None, caption: str) -> str:
    """Put "Figure 3.1." or the like before a caption, if it has a number."""
    return f"**{kind} {number}.** {caption}" if number else caption
