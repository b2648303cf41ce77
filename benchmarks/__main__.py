"""Run the benchmarks and write docs/benchmarks.md. Named sections replace only themselves."""

import argparse
import os
import platform
import re
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

SECTIONS = (
    "searches",
    "heuristics",
    "curves",
    "baths",
    "alternating",
    "network",
    "seeds",
    "knill_laflamme",
    "scaling",
    "identical",
    "locality",
    "drives",
    "cases",
    "widgets",
    "reading",
)
PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
HEAD = """# Benchmarks

`make bench` writes this page, in about an hour; `make bench ARGS=curves` renews one section.
Everything runs on one thread, peers included, and both sides of a ratio are timed in the same run, as processor time.
Rates are in units of γ, with κ = 100γ unless stated. Imports are not timed.
"""


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else []
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    processor = names[0] if names else platform.processor()
    return f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {libraries}"


def replace_section(name: str, text: str) -> None:
    page = PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
    parts = re.split(r"\n<!-- (\w+) -->\n", page)[1:]
    sections = dict(zip(parts[::2], parts[1::2], strict=True)) | {name: text}
    body = "".join(f"\n<!-- {key} -->\n{sections[key]}" for key in SECTIONS if key in sections)
    PAGE.write_text(HEAD + body, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}")
    names = parser.parse_args().sections or SECTIONS
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"unknown section {unknown[0]!r}; expected one of {', '.join(SECTIONS)}")
    for variable in ("OMP", "OPENBLAS", "MKL", "RAYON"):  # read once, when NumPy and its peers load
        os.environ[f"{variable}_NUM_THREADS"] = "1"
    for name in names:
        print(f"Running {name}", flush=True)
        text = import_module(f"benchmarks.{name}").measure().strip()
        replace_section(name, f"{text}\n\n*{hardware()}.*\n")
        print(text, flush=True)


if __name__ == "__main__":
    main()
