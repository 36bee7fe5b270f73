"""A student's id, however she or a spreadsheet spells it."""

import re
import unicodedata
from decimal import Decimal

PRACTICE_ID = "0"  # the one in every handout
_GROUPED = re.compile(r"\d{1,3}([,. '’])\d{3}(\1\d{3})*")


def plain_id(spelling: object) -> str:
    """One form for 2048817, "s2048817", "02048817", "2048817.0", "2,048,817" and "2.048817E+06".

    It seeds her numbers, so a change here would change the answers to handouts already in use.
    """
    text = (
        unicodedata.normalize("NFKC", str(spelling))
        .casefold()
        .strip()
        .lstrip("=")
        .strip("'\" ")
    )
    text = re.sub(r"^[a-z][- ]?(?=\d{5,}$)", "", text)
    if _GROUPED.fullmatch(whole := re.sub(r"[.,]00?$", "", text)):
        text = re.sub(r"\D", "", whole)
    if re.fullmatch(r"\d+([.,]0*)?|\d([.,]\d+)?e\+\d\d?", text):
        return str(int(Decimal(text.replace(",", "."))))
    return text


def id_key(spelling: str) -> str:
    """The form in which ids are compared. Brightspace leads each with a #."""
    return plain_id(spelling[:200].strip().lstrip("'#"))
