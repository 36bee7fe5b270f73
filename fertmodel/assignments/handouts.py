"""The assignments as notebooks for one course, with no solutions in them."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from fertmodel._errors import InputError
from fertmodel._files import DATA, StrPath, claimed_folder, write_json
from fertmodel.assignments.checks import ASSIGNMENTS, BOOK

NOTEBOOKS = DATA.parent / "notebooks"
# A digest of each paragraph in any release's handouts.
PARAGRAPHS = DATA / "handout_paragraphs.txt"
_BANNER = (
    "> **Your course's handout**, with the code `{}`. Work in this file, and hand it in. "
    "The book's copy of the assignment is for practice."
)
_LINK = re.compile(r"\[([^]]{0,200})\]\([^)]{0,300}\)")
_REMOTE = re.compile(
    r"(?:[\w.-]+@(?P<ssh_host>[\w.-]+):/?"  # as in git@host:owner/name
    r"|(?P<scheme>https?|ssh|git)://(?:[^@/]+@)?(?P<host>[\w.-]+)(?P<port>:\d+)?/)"
    r"(?P<path>[\w./~%+-]+?)(?:\.git)?/?(?P<revision>@[\w./-]+)?"
)


def course_code(name: str, secret: str) -> str:
    """The code in one assignment's handout. It does not reveal the secret, or the next code."""
    secret = secret.strip()
    return (
        hashlib.sha256(f"{name} {secret}".encode()).hexdigest()[:10] if secret else BOOK
    )


def web_address(remote: str) -> str | None:
    """A git remote as the address of its web page, which needs no key and holds no password."""
    if not (found := _REMOTE.fullmatch(remote.strip().removeprefix("git+"))):
        return None
    site = f"https://{found['ssh_host'] or found['host']}"
    if found["scheme"] in ("http", "https"):
        site = f"{found['scheme']}://{found['host']}{found['port'] or ''}"
    return f"{site}/{found['path']}{found['revision'] or ''}"


def handout(name: str, secret: str = "", address: str = "") -> dict[str, Any]:
    """The book's notebook, with this course's code, and no links to files that she may lack."""
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_bytes())
    code = course_code(name, secret)
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            text = re.sub(r"\[([^]]*)\]\((?!https?:)[^)]*\.(?:md|ipynb)\)", r"\1", text)
            text = re.sub(
                "^# .*", lambda title: f"{title[0]}\n\n{_BANNER.format(code)}", text
            )
        elif address:
            text = re.sub(
                '^address = ".*"', lambda _: f"address = {address!r}", text, flags=re.M
            )
        text = text.replace(f'course="{BOOK}"', f'course="{code}"')
        cell["source"] = text.splitlines(keepends=True)
    return dict(notebook)


def write_handouts(out: StrPath, secret: str = "", address: str = "") -> list[Path]:
    usable = address.strip().removeprefix("git+")
    if not re.match(r"https?://[^@/]+/", usable):
        usable = web_address(usable) or usable
    if usable and "://" not in usable:
        raise InputError(
            f"the address must be a git repository's URL, not {address!r:.60}"
        )
    with claimed_folder(out) as folder:
        files = {name: folder / f"{name}_handout.ipynb" for name in ASSIGNMENTS}
        for name, file in files.items():
            write_json(file, handout(name, secret, usable))
    return list(files.values())


def paragraphs(cells: Iterable[str]) -> list[str]:
    parts = (part for cell in cells for part in re.split(r"\n[ \t]*\n", cell))
    return [part.strip("\n") for part in parts if part.strip()]


def digest(paragraph: str) -> str:
    """The same with or without its links, and whatever its course code."""
    words = re.sub(r"the code `\w+`", "", _LINK.sub(r"\1", paragraph)).split()
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:12]


def her_writing(cells: Iterable[str]) -> str:
    """The paragraphs of a notebook's text cells that no handout had."""
    return "\n\n".join(
        each for each in paragraphs(cells) if digest(each) not in _ours()
    )


@cache
def _ours() -> set[str]:
    return {
        digest(_BANNER.format(BOOK)),
        *PARAGRAPHS.read_text(encoding="utf-8").split(),
    }
