"""The project's own files, for the tests that read all of them."""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NBS = ROOT / "nbs"

NOTEBOOKS = sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
CHAPTERS = sorted(NBS.glob("[12]_*/*.ipynb"))


def name(path):
    return path.relative_to(ROOT).as_posix()


def cells(path):
    return json.loads(path.read_bytes())["cells"]


def sources(path, kind):
    return ["".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == kind]


def is_exercise(cell):
    return "exercise" in cell["metadata"].get("tags", ())


def snapshot(folder):
    """Every file below `folder` with its content, and every folder with None."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }
