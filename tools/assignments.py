"""Make each student notebook from its solutions: `python -m tools.assignments`.

In a solutions file, the lines from `# solution: NAMES` to `# end` become blanks for those names,
and a paragraph that starts with `**Solution.**` is dropped.
"""

import re
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "book" / "assignments"
_CODE = re.compile(r"^# solution:(.*?)\n.*?^# end\n", re.MULTILINE | re.DOTALL)
_TEXT = re.compile(r"\n^\*\*Solution\.\*\*.*\n(?:.+\n)*", re.MULTILINE)


def for_students(solved: str) -> str:
    """The notebook with its answers left blank."""

    def blanks(found: re.Match[str]) -> str:
        names = re.findall(r"\w+", found[1])
        return "# Your code here.\n" + "".join(f"{name} = None\n" for name in names)

    return _TEXT.sub("", _CODE.sub(blanks, solved))


def notebooks() -> dict[Path, str]:
    """Each student notebook's path and text."""
    return {
        FOLDER / source.name.replace("_solved", ""): for_students(
            source.read_text(encoding="utf-8")
        )
        for source in sorted(FOLDER.glob("solutions/*_solved.md"))
    }


if __name__ == "__main__":
    for path, text in notebooks().items():
        path.write_text(text, encoding="utf-8", newline="\n")
