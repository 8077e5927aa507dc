"""Redraw the manual's pictures: all of them, or those that are named.

python docs/pictures.py [NAME ...]
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

DOCS = Path(__file__).resolve().parent
EXAMPLES = DOCS / "examples"


class Recipe(NamedTuple):
    """Python's arguments, and for each picture under docs/ the file that they write."""

    arguments: list[str | Path]
    pictures: dict[str, str]


def recipes() -> list[Recipe]:
    """A script NAME.py draws NAME.png: each chapter's does, and each example that names it."""

    def recipe(arguments: list[str | Path], *names: str, folder: str = "") -> Recipe:
        return Recipe(arguments, {f"{folder}{name}.png": f"{name}.png" for name in names})

    chapters = [s for s in sorted(DOCS.glob("gallery/*.py")) if s.with_suffix(".md").exists()]
    examples = [s for s in sorted(EXAMPLES.glob("*.py")) if f"{s.stem}.png" in s.read_text("utf-8")]
    harmonic = [f"harmonic-{name}" for name in ("disk", "hollow-torus", "square")]
    return [
        Recipe(["-m", "dec", "solve", EXAMPLES / "coil.toml"], {"coil.png": "solution.png"}),
        *(recipe([script], script.stem, folder="gallery/") for script in chapters),
        *(recipe([script], script.stem) for script in examples),
        recipe([EXAMPLES / "harmonic_forms.py"], *harmonic),
        recipe([EXAMPLES / "rates.py"], *(f"rates-{figure}" for figure in range(7, 11))),
        recipe([DOCS.parent / "tests/benchmarks/peers", "--draw"], "scaling"),
    ]


def draw(recipe: Recipe, folder: Path) -> str:
    """Run a recipe in an empty folder, and move its pictures to `folder`. Give what went wrong."""
    with TemporaryDirectory() as scratch:
        command = [sys.executable, *recipe.arguments]
        run = subprocess.run(command, cwd=scratch, capture_output=True, errors="replace")
        if run.returncode:
            return run.stderr or f"the exit status is {run.returncode}"
        for picture, name in recipe.pictures.items():
            if not Path(scratch, name).is_file():
                return f"the recipe wrote no {name} in the current folder"
            shutil.copyfile(Path(scratch, name), folder / picture)
    return ""


def main(arguments: list[str]) -> int:
    known = [Path(picture).stem for recipe in recipes() for picture in recipe.pictures]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = [Path(name).stem for name in parser.parse_args(arguments).names] or known
    if unknown := set(names) - set(known):
        parser.error(f"no recipe draws {', '.join(unknown)}. Choose from {', '.join(known)}.")
    status = 0
    for recipe in recipes():
        if any(Path(picture).stem in names for picture in recipe.pictures):
            print(*recipe.pictures, flush=True)
            if fault := draw(recipe, DOCS):
                print(fault, file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
