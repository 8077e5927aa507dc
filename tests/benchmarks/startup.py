"""How long small work takes, over the imports that it cannot avoid.

    python tests/benchmarks/startup.py [--repeats N]

Each figure is the median time of fresh processes. A command and its yardstick take turns, so a
change in the machine's load meets both. For the README's example, the yardstick imports every
module that the example loads from outside this project and Python's own library. A first run has
an empty numba cache. The exit status is 1 if a limit is exceeded.
"""

import argparse
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = {"dec", "schemes", "topology"}
MOST, MOST_AT_FIRST = 3, 15

# Some compiled modules enter `sys.modules` under a name that cannot be imported.
LIST_MODULES = """
import atexit, sys

@atexit.register
def list_modules():
    with open("modules.txt", "w") as file:
        for name, module in list(sys.modules.items()):
            if getattr(getattr(module, "__spec__", None), "name", None) == name:
                print(name, file=file)
"""


def command(*arguments):
    """What the installed script `dec` runs."""
    return f"import sys; from dec.cli import main; sys.argv[1:] = {arguments}; sys.exit(main())"


def examples():
    readme = (ROOT / "README.md").read_text("utf-8")
    block = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    line = re.search(r"\bdec (solve [^`\n]+)\n```", readme)[1]
    return {"the README's Python": block, f"`dec {line}`": command(*shlex.split(line))}


def seconds(code, folder, is_first=False):
    with tempfile.TemporaryDirectory() as empty:
        cache = empty if is_first else str(folder / "numba")
        environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an install has its bytecode
        start = time.perf_counter()
        run = subprocess.run(
            [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True
        )
        if run.returncode:
            raise SystemExit(run.stderr.decode())
        return time.perf_counter() - start


def imports_of(code, folder):
    """Code that imports the third-party modules which `code` loads, in the same order."""
    seconds(LIST_MODULES + code, folder)
    names = (folder / "modules.txt").read_text().split()
    own = PACKAGES | sys.stdlib_module_names
    return "\n".join(f"__import__({name!r})" for name in names if name.split(".")[0] not in own)


def cases(folder):
    """The name, the code, its yardstick, and whether it is a first run."""
    yield "`import dec`", "import dec", "import scipy.sparse", False
    yield "`dec --help`", command("--help"), "import scipy.sparse", False
    for name, code in examples().items():
        imports = imports_of(code, folder)
        yield name, code, imports, False
        yield f"{name}, first run", code, imports, True


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--repeats", type=int, default=5, help="the median run counts")
    repeats, holds = parser.parse_args().repeats, True
    print("| work | seconds | its imports | ratio | limit |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)  # the example writes its files where it runs
        shutil.copytree(ROOT / "docs" / "examples", folder / "docs" / "examples")
        seconds(command("--help"), folder)
        for work, code, imports, is_first in cases(folder):
            runs = [
                (seconds(code, folder, is_first), seconds(imports, folder)) for _ in range(repeats)
            ]
            ours, floor = map(statistics.median, zip(*runs, strict=True))
            most = MOST_AT_FIRST if is_first else MOST
            print(
                f"| {work} | {ours:.2f} | {floor:.2f} | {ours / floor:.1f} | {most} |", flush=True
            )
            holds &= ours <= most * floor
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
