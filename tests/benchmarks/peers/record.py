"""The stored figures, which later runs on the same machine add to.

machine      the hardware and the versions
cells        by size
runs         by "job side size cores": seconds, cpu, kernel (the part of cpu in the operating
             system), gigabytes, idle (gigabytes after the warm-up), the number of runs, and for
             our sides the seconds of each stage; null if the run failed
agreements   by "job side other size": the worst quantity, its difference and its tolerance
"""

import json
import os
import platform
import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

PACKAGES = "numpy", "scipy", "numba", "pyamg", "gmsh", "gudhi", "ngsolve", "scikit-fem"
THREADED = "two-cores"  # stands for the other side where ours is compared with itself


def key(*parts):
    return " ".join(map(str, parts))


def machine():
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    try:
        versions = {package: version(package) for package in PACKAGES}
    except PackageNotFoundError as error:
        raise SystemExit(f'{error.name} is missing: pip install ".[bench]"') from None
    return {
        "processor": name[1] if name else platform.machine(),
        "cores": os.cpu_count(),
        "gibibytes": round(memory / 2**30),
        "versions": {"Python": platform.python_version()} | versions,
    }


def empty(machine):
    return {"machine": machine, "cells": {}, "runs": {}, "agreements": {}}


def read(file):
    return json.loads(file.read_text("utf-8"))


def write(record, file):
    """An entry a line, in a fixed order, so that a new run makes a small diff."""
    sections = []
    for name, section in record.items():
        lines = [json.dumps({k: section[k]}, ensure_ascii=False)[1:-1] for k in sorted(section)]
        sections.append(f' "{name}": {{\n  ' + ",\n  ".join(lines) + "\n }")
    file.write_text("{\n" + ",\n".join(sections) + "\n}\n", "utf-8")
