"""The manual's plain Markdown, copied with what Sphinx needs: navigation, and pages of source."""

import os
import re
import shutil
from pathlib import Path

# Code comes first, so that what looks like a link inside it is passed over.
_LINK = re.compile(r"(`+).*?\1|\]\((?P<path>[^\s():#]+)(?P<anchor>#[^\s()]*)?\)", re.DOTALL)
_LANGUAGES = {".py": "python", ".toml": "toml", ".json": "json", ".geo": "none", "": "none"}


def toctree(entries: list[str], caption: str = "") -> str:
    """The directive that puts pages into the side bar."""
    options = ":hidden:\n" + (f":caption: {caption}\n" if caption else "")
    return "\n\n```{toctree}\n" + options + "\n" + "\n".join(entries) + "\n```\n"


def navigation(text: str) -> str:
    """The pages that a README's tables link to, in or below its folder, in the tables' order.

    Of each row, the first cell with such links counts. A row that is only bold starts a section.
    """
    sections: dict[str, list[str]] = {"": []}
    caption, seen = "", set()
    for row in re.findall(r"(?m)^\|.*", text):
        if heading := re.fullmatch(r"\| \*\*(.+)\*\* [| ]+", row):
            caption = heading[1]
        cells = (re.findall(r"\]\((\w[\w/-]*)\.md\)", cell) for cell in row.split("|"))
        listed = [page for page in next(filter(None, cells), []) if page not in seen]
        sections.setdefault(caption, []).extend(listed)
        seen.update(listed)
    return "".join(toctree(entries, caption) for caption, entries in sections.items() if entries)


def stage(root: Path, source: Path, generated: dict[str, str]) -> list[str]:
    """Fill Sphinx's source folder from a checkout, and give the links that lead nowhere.

    `generated` has text by path, to follow the page of that path if there is one.
    """
    written = [root / "README.md", *sorted(root.glob("docs/**/*.md"))]
    faults, done = [], set()

    def staged(path: Path) -> Path:
        """Where a file or a folder goes. Each but a picture or a mesh becomes a page."""
        place = source / path.relative_to(root)
        if path in written:
            return place.with_name("index.md") if path.name == "README.md" else place
        if path.is_dir() and path / "README.md" in written:
            return place / "index.md"
        if path.is_dir() or path.suffix in (*_LANGUAGES, ".md"):
            return source / "source" / f"{path.relative_to(root)}.md"
        return place

    def linked(text: str, folder: Path, place: Path) -> str:
        """A text whose links start from `folder`, for its new place."""

        def moved(link: re.Match[str]) -> str:
            if not link["path"]:
                return link[0]
            target = Path(os.path.normpath(folder / link["path"]))
            if not (target.exists() and target.is_relative_to(root)):
                faults.append(f"{place.relative_to(source)}: there is no {link['path']}")
                return link[0]
            add(target)
            anchor = link["anchor"] if link["anchor"] and target in written else ""
            return f"]({Path(os.path.relpath(staged(target), place.parent)).as_posix()}{anchor})"

        return _LINK.sub(moved, text)

    def add(path: Path) -> None:
        if path.is_dir() and path / "README.md" in written:
            path = path / "README.md"
        if path in done:
            return
        done.add(path)
        place = staged(path)
        place.parent.mkdir(parents=True, exist_ok=True)
        if place.suffix != ".md":
            shutil.copy(path, place)
        elif path in written:
            text = linked(path.read_text("utf-8"), path.parent, place)
            place.write_text(text + (navigation(text) if path.name == "README.md" else ""), "utf-8")
        else:
            head = f"---\norphan: true\nnosearch: true\n---\n# `{path.relative_to(root)}`\n\n"
            place.write_text(head + linked(_contents(path), path, place), "utf-8")

    for page in written:
        add(page)
    for name, text in generated.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        with (source / name).open("a", encoding="utf-8") as file:
            file.write(text)
    return faults


def _contents(path: Path) -> str:
    """A file as a block of code, or a folder as a list of links."""
    if path.is_dir():
        names = sorted(p.name for p in path.iterdir() if not p.name.startswith((".", "__pycache")))
        return "".join(f"- [`{name}`]({name})\n" for name in names)
    fence = "`" * 8
    return f"{fence}{_LANGUAGES.get(path.suffix, 'none')}\n{path.read_text('utf-8')}\n{fence}\n"
