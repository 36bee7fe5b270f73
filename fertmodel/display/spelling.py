"""Any text as LaTeX that pdflatex compiles with no package. Nothing in it is run as a command."""

import re
import unicodedata

_PLAIN = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "′": "$'$",
    "‐": "-",
    "⁄": "/",
    "«": "``",
    "»": "''",
}
_KEPT = "ßæÆœŒøØłŁı¡¿–—‘’“”…§¶†‡£€©°µ"  # pdflatex reads these as they are
_LOOKALIKES = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοđĐðÐħĦ", "ABEZHIKMNOPTYXodDdDhH")


def _table(pairs: str) -> dict[str, str]:
    return {pair[0]: pair[1:] for pair in pairs.split()}


_MATHS = _table(
    "αalpha βbeta γgamma δdelta εepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa "
    "λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φphi ϕphi χchi "
    "ψpsi ωomega ΓGamma ΔDelta ∆Delta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ≤le ≥ge ≠ne "
    "≈approx ≡equiv ∼sim ∝propto ×times ÷div ±pm ∓mp ·cdot ⋅cdot ∗ast √surd ∂partial ∇nabla "
    "∞infty ∑sum ∏prod ∫int ∈in ∉notin ⊂subset ⊆subseteq ∪cup ∩cap ∅emptyset ∀forall ∃exists ¬neg "
    "→to ←leftarrow ↔leftrightarrow ⇒Rightarrow ↑uparrow ↓downarrow ≪ll ≫gg ⊥perp ℓell •bullet"
)
_ACCENTS = _table(  # in text
    "\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0305= \u0306u \u0307. \u0308\" \u030ar \u030bH "
    "\u030cv \u0323d \u0326c \u0327c \u0328c"
)
_MATH_ACCENTS = _table("\u0302hat \u0303tilde \u0304bar \u0305bar \u0307dot \u0308ddot")
_SYMBOLS = {*_MATHS.values(), "varepsilon", "varphi", "min", "max"}
_MARKS = {*_MATH_ACCENTS.values(), "mathcal", "underline", "overline"}
# With x for a term and @ for a mark, each of these is a term again.
_TERM = re.compile(r"@x|\{x+\}|(?<![_^])x(?:_x\^x|\^x_x|[_^]x)(?![_^])")


def escaped(text: str) -> str:
    """A character that the standard fonts lack is given by its code point, as in [U+4E2D]."""
    letters: list[str] = []
    for char in unicodedata.normalize("NFC", text):
        if letters and unicodedata.combining(char):
            letters[-1] += char
        else:
            letters.append(char)
    return "".join(map(_letter, letters))


def _letter(marked: str) -> str:
    """One character, with any accents on it."""
    if marked in _MATHS:
        return f"$\\{_MATHS[marked]}$"
    base, *marks = list(unicodedata.normalize("NFD", marked))
    if not marks:
        return _bare(base)
    if base in _MATHS:
        accents = [
            f"\\{_MATH_ACCENTS[mark]}" for mark in marks if mark in _MATH_ACCENTS
        ]
        return f"${''.join(accents[:1])}{{\\{_MATHS[base]}}}$"
    known = [_ACCENTS[mark] for mark in marks if mark in _ACCENTS]
    if base.isascii() and base.isalpha():
        return f"\\{known[0]}{{{base}}}" if known else base
    return _bare(base) if base.isalpha() else _code_point(marked[0])


def _bare(char: str) -> str:
    char = char.translate(_LOOKALIKES)
    if char in _MATHS:
        return f"$\\{_MATHS[char]}$"
    if char in _PLAIN or char in _KEPT or " " <= char <= "~":
        return _PLAIN.get(char, char)
    if char.isspace() or unicodedata.category(char) in ("Cc", "Cf"):
        return " " if char.isspace() else ""
    if (simpler := unicodedata.normalize("NFKC", char)) == char:
        return _code_point(char)
    position = {"<sub>": "textsubscript", "<super>": "textsuperscript"}
    command = position.get(unicodedata.decomposition(char).partition(" ")[0])
    return f"\\{command}{{{escaped(simpler)}}}" if command else escaped(simpler)


def _code_point(char: str) -> str:
    return f"{{[}}U+{ord(char):04X}{{]}}"


def symbol(text: str) -> str:
    """A parameter's symbol as mathematics, if it is well formed and harmless, and else as text."""

    def kind(token: re.Match[str]) -> str:
        command = token[1]
        return (
            "x"
            if not command or command in _SYMBOLS
            else "@"
            if command in _MARKS
            else "?"
        )

    form = re.sub(r"\\([a-zA-Z]+)|[a-zA-Z0-9,.()+*/=-]", kind, text).replace(" ", "")
    while form != (simpler := _TERM.sub("x", form)):
        form = simpler
    return f"${text}$" if set(form) == {"x"} and "@" not in text else escaped(text)
