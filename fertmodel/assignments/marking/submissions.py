"""What one submitted file holds, and what came of running it."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from typing import Any

MOST_BYTES = 100_000_000
_PICTURE = re.compile(r"data:[\w/+.-]+;base64,[\w+/=]*")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffd-\uffff]")
_COMMENT_OR_STRING = re.compile(
    r"""#.*|(?P<f>\b[fF][rR]?)?(?:('{3}|"{3})[\s\S]*?\2|(['"])(?:\\.|(?!\3)[^\\\n])*\3)"""
)
_ASKS_FOR_ANSWERS = re.compile(
    r"\.\s*(answers\s*\(|_questions\b|_copy\b)"
    r"|assignments(\.|\s+import\b[\w ,(]*?\b)(questions|solver|checks)\b"
)


@dataclass
class Submission:
    """`status` is "marked", or else what went wrong first, which `notes` spell out.

    `records` are what the notebook passed to `Assignment` and to `check`, in order.
    """

    status: str = "marked"
    notes: list[str] = field(default_factory=list)
    code: list[str] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    records: list[dict[str, Any]] = field(default_factory=list)

    def fault(self, status: str, note: str) -> None:
        self.status = status if self.status == "marked" else self.status
        self.notes.append(note)

    @property
    def digest(self) -> str:
        """Of the code alone, so that a change to the essay needs no new run."""
        return (
            hashlib.sha256(json.dumps(self.code).encode()).hexdigest()[:16]
            if self.code
            else ""
        )

    @property
    def asks_for_answers(self) -> bool:
        """Only code counts. An f-string is code, and a comment or another string is not."""
        bare = (
            _COMMENT_OR_STRING.sub(lambda m: m[0] if m["f"] else "", c)
            for c in self.code
        )
        return any(map(_ASKS_FOR_ANSWERS.search, bare))


def read(raw: bytes) -> Submission:
    """A notebook is known by its content, since browsers rename downloads."""
    if len(raw) > MOST_BYTES:
        return Submission(
            "wrong format", [f"The file is over {MOST_BYTES // 10**6} MB."]
        )
    found = Submission()
    try:
        for cell in json.loads(raw)["cells"] if raw.strip() else ():
            source = printable(re.sub(r"\r\n?", "\n", "".join(cell["source"])))
            if source.strip() and cell["cell_type"] == "code":
                found.code.append(source)
            elif source.strip():
                found.text.append(_PICTURE.sub("a picture", source.strip()))
    except (ValueError, KeyError, TypeError, RecursionError):
        return Submission(
            "wrong format", ["It is not a whole notebook. Hand in the .ipynb file."]
        )
    if not found.code:
        found.fault("empty", "The file has no code in it.")
    return found


def printable(text: str) -> str:
    """Without the characters that a text file or a spreadsheet cannot hold."""
    return _UNPRINTABLE.sub("?", text)
