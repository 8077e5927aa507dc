"""Build the manual as a site, in build/manual or the given folder. A warning is an error.

python docs/site [FOLDER]
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pages
import reference
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def build(root: Path, out: Path, packages: list[str]) -> int:
    """Write the site of a checkout, and give the exit status."""
    generated, faults = reference.pages(packages)
    with TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        faults += pages.stage(root, source, generated)
        options = ["--quiet", "--fail-on-warning", "--conf-dir", str(HERE)]
        options += ["--doctree-dir", str(Path(scratch, "doctrees")), "--write-all"]
        status = build_main([*options, str(source), str(out)])
    for fault in faults:
        print(fault, file=sys.stderr)
    return status or int(bool(faults))


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python docs/site", description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build/manual")
    out = parser.parse_args().folder
    sys.path.insert(0, str(ROOT))  # the reference is this checkout's, whatever is installed
    if build(ROOT, out, ["dec", "topology", "schemes"]):
        sys.exit("The manual has the faults above.")
    print(f"The manual starts at {out / 'index.html'}")
