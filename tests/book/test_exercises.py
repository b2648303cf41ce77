"""Every "Your turn" runs as shipped and with each edit that it suggests, and does what its text promises.

A comment `# try: a  |  b` offers `a` and `b` for the right-hand side of its assignment. The promises of
chapter 9 are the function `chapter_09(runs)` in a `promises_*.py` beside this file, and the tour's are `tour(runs)`.
`runs` holds the names that the cell left: as shipped, then after each edit on its own, in the order of the text.
"""

import ast
import re
import shutil
import sys
import warnings
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from layout import CHAPTERS, NBS, cells, is_exercise, name

import ctqec

BOOK = [NBS / "index.ipynb", *CHAPTERS]
ALLOWED = {"numpy", "qutip", "matplotlib", "ctqec", *sys.stdlib_module_names}


def exercise(path):
    found = ["".join(cell["source"]) for cell in cells(path) if is_exercise(cell)]
    assert len(found) == 1, "needs one cell with the tag 'exercise'"
    return found[0]


def versions(source):
    """The syntax trees of the cell as shipped, and with each suggested edit."""
    yield ast.parse(source)
    for number, line in enumerate(source.splitlines(), 1):
        for edit in filter(None, line.partition("# try: ")[2].split("  |  ")):
            tree = ast.parse(source)
            assignments = [node for node in ast.walk(tree) if isinstance(node, ast.Assign)]
            here = [node for node in assignments if node.lineno <= number <= node.end_lineno]
            assert len(here) == 1, f"line {number} suggests an edit, but is not one assignment"
            here[0].value = ast.parse(edit, mode="eval").body
            yield tree


def run(tree):
    """The names that a cell leaves. Its figures are drawn too, since that is when most of their warnings come."""
    names = {}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")  # a notebook's is
        try:
            exec(ast.unparse(tree), names)
            for number in plt.get_fignums():
                plt.figure(number).draw_without_rendering()
        finally:
            plt.close("all")
    return names


def promises(path):
    function = f"chapter_{path.name[:2]}" if path in CHAPTERS else "tour"
    modules = [import_module(file.stem) for file in sorted(Path(__file__).parent.glob("promises_*.py"))]
    found = [getattr(module, function) for module in modules if hasattr(module, function)]
    assert len(found) == 1, f"needs one function {function}(runs) in a promises_*.py"
    return found[0]


def test_each_suggested_edit_is_made_on_its_own():
    source = "a = 1  # try: 2  |  4 | 1\nb = [\n    a,  # try: [-a]\n]"
    assert [run(tree)["b"] for tree in versions(source)] == [[1], [2], [5], [-1]]


def test_a_warning_fails_an_exercise():
    with pytest.raises(RuntimeWarning):
        run(ast.parse("import numpy\nnumpy.log(0)"))


@pytest.mark.parametrize("path", BOOK, ids=name)
def test_a_chapter_ends_with_one_exercise_in_the_public_api(path):
    source = exercise(path)
    place = [is_exercise(cell) for cell in cells(path)].index(True)
    before, after = cells(path)[place - 1], cells(path)[place + 1 :]
    assert re.findall(r"^## .*", "".join(before["source"]), re.MULTILINE)[-1:] == ["## Your turn"]
    assert all(cell["cell_type"] == "markdown" for cell in after)
    assert len(after) == 1 or path not in CHAPTERS, "only the links to other chapters may follow it"
    assert "# try: " in source
    for node in ast.walk(ast.parse(source)):
        assert not isinstance(node, ast.Assert)
        if isinstance(node, ast.Import | ast.ImportFrom):
            above = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            assert {(above + alias.name).partition(".")[0] for alias in node.names} <= ALLOWED
    assert set(re.findall(r"\bctqec(?:\.| import )(\w+)", source)) <= set(ctqec.__all__)


@pytest.mark.parametrize("path", BOOK, ids=name)
def test_an_exercise_does_what_its_text_promises(path, tmp_path, monkeypatch):
    source, check = exercise(path), promises(path)
    for data in (file for file in path.parent.iterdir() if file.suffix in (".csv", ".json")):
        shutil.copy(data, tmp_path)
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    check([run(tree) for tree in versions(source)])
