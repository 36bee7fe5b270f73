"""The assignments as notebooks for one course, with no solutions in them."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

from fertmodel._files import DATA, StrPath, claimed_folder, write_json
from fertmodel.assignments.checks import ASSIGNMENTS, BOOK

NOTEBOOKS = DATA.parent / "notebooks"


def course_code(name: str, secret: str) -> str:
    """The code in one assignment's handout. It does not reveal the secret, or the next code."""
    secret = secret.strip()
    return hashlib.sha256(f"{name} {secret}".encode()).hexdigest()[:10] if secret else BOOK


def handout(name: str, secret: str = "", address: str = "") -> dict[str, Any]:
    """The book's notebook, with this course's code, and no links to files that she may lack."""
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_bytes())
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            text = re.sub(r"\[([^]]*)\]\([^)]*\.(?:md|ipynb)\)", r"\1", text)
        elif address:
            text = re.sub('^address = ".*"', lambda _: f"address = {address!r}", text, flags=re.M)
        text = text.replace(f'course="{BOOK}"', f'course="{course_code(name, secret)}"')
        cell["source"] = text.splitlines(keepends=True)
    return dict(notebook)


def write_handouts(out: StrPath, secret: str = "", address: str = "") -> list[Path]:
    with claimed_folder(out) as folder:
        files = [folder / f"{name}.ipynb" for name in ASSIGNMENTS]
        for file in files:
            write_json(file, handout(file.stem, secret, address))
    return files
