"""Where the book's pages are: in this folder, and on GitHub."""

import os
import re
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_GITHUB = re.compile(
    r"(?:https://(?:[^@/]+@)?|(?:ssh://)?git@)github\.com[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def page_names() -> list[str]:
    """Each page's path in the table of contents, without its suffix."""
    return re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))


def repository(root: Path = ROOT) -> str | None:
    """The project's page on GitHub, from FERTMODEL_REPOSITORY or else the git remote."""
    address = os.getenv("FERTMODEL_REPOSITORY")
    if address is None and shutil.which("git"):
        asked = ["git", "-C", str(root), "remote", "get-url", "origin"]
        address = subprocess.run(asked, capture_output=True, text=True).stdout
    found = _GITHUB.fullmatch((address or "").strip())
    return f"https://github.com/{found[1]}" if found else None
