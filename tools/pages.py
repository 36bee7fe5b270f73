"""Where the book's pages are: in this folder, and on GitHub."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from fertmodel.assignments.handouts import web_address

ROOT = Path(__file__).resolve().parent.parent


def page_names() -> list[str]:
    """Each page's path in the table of contents, without its suffix."""
    return re.findall(
        r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8")
    )


def install_address(root: Path = ROOT) -> str | None:
    """The project's address on the web, from FERTMODEL_REPOSITORY or else the git remote."""
    remote = os.getenv("FERTMODEL_REPOSITORY")
    if remote is None and shutil.which("git"):
        asked = ["git", "-C", str(root), "remote", "get-url", "origin"]
        remote = subprocess.run(asked, capture_output=True, text=True).stdout
    return web_address(remote or "")


def is_github(address: str) -> bool:
    return bool(re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", address))


def repository(root: Path = ROOT) -> str | None:
    """The same if it is on GitHub, which the buttons for Binder and Colab need."""
    address = install_address(root)
    return address if address and is_github(address) else None
