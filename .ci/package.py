"""Use the package as someone without a checkout does, in folders whose names have spaces and accents.

package.py install SCRATCH    build the wheel, and install it into a new environment
package.py wheel SCRATCH      find a code there; `ctqec init`; run every notebook in the quick profile
package.py released SCRATCH   run each released project, with a figure added by its recipe, against that wheel
package.py git SCRATCH        replace the wheel by the last commit, from a git URL; add a figure by its recipe
"""

import json
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from zipfile import ZipFile

import nbformat

from ctqec.runs.command_line import project_files

ROOT = Path(__file__).resolve().parents[1]
RELEASES = "5914cc5", "3c56d62"  # the folders that `ctqec init` made at these commits must keep working
FIND_A_CODE = """
import sys
import numpy as np
import ctqec

assert ctqec.__file__.startswith(sys.prefix), f"imported {ctqec.__file__}"
flip = np.array([[0, 1], [1, 0]])
noise = ctqec.Lindblad([np.kron(np.kron(np.eye(2**j), flip), np.eye(2 ** (2 - j))) for j in range(3)])
found = ctqec.optimize(noise, kappa=100, progress=False).cost
known = ctqec.logical_rate(ctqec.codes.repetition(3), noise, kappa=100)
print(f"optimize found a logical rate of {found:.5f}; the repetition code has {known:.5f}")
assert found < 1.01 * known
"""


def run(*command: str | Path, cwd: Path) -> None:
    outside = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run(command, cwd=cwd, env=outside, check=True)


def program(scratch: Path, name: str) -> Path:
    return scratch / "nouvel environnement é" / "bin" / name


def pip(scratch: Path, *arguments: str | Path) -> None:
    run(program(scratch, "python"), "-m", "pip", "--quiet", *arguments, cwd=scratch)


def new_project(scratch: Path, name: str) -> Path:
    run(program(scratch, "python"), "-c", FIND_A_CODE, cwd=scratch)
    run(program(scratch, "ctqec"), "init", name, cwd=scratch)
    return scratch / name


def draw(scratch: Path, project: Path, folder: Path, *parameters: str) -> list[str]:
    """Run the quick profile, and return the names of the figures in `folder`."""
    command = ["nbs/reproduce.ipynb", scratch / "out.ipynb", "--log-output", "--no-progress-bar"]
    run(program(scratch, "papermill"), *command, "-p", "profile", "quick", *parameters, cwd=project)
    entries = json.loads((folder / "manifest.json").read_bytes())["notebooks"].values()
    stems = [stem for entry in entries for stem in entry["figures"]]
    if not stems or not all((folder / f"{stem}.png").is_file() for stem in stems):
        sys.exit(f"{folder} does not hold the figures that its manifest lists: {stems}")
    return stems


def follow_recipe(project: Path, guide: Path) -> str:
    """Do what "Add a figure" in the guide says, with its blocks as printed, and return the figure's name."""
    recipe = guide.read_text(encoding="utf-8").split("## Add a figure")[1].split("\n## ")[0]
    section, parameters, code = map(textwrap.dedent, re.findall(r"```\w+\n(.*?) *```", recipe, re.DOTALL))
    with (project / "settings.ini").open("a", encoding="utf-8") as settings:
        settings.write("\n" + section)
    keys, cell = dict(re.findall(r"(\w+) = (.*)", section)), nbformat.v4.new_code_cell
    notebook = nbformat.v4.new_notebook(
        cells=[cell(parameters, metadata={"tags": ["parameters"]}), cell(code)]
    )
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, project / "nbs" / keys["notebook"])
    return keys["figures"]


def compare(project: Path, complaint: str) -> None:
    """Fail unless the project holds exactly the checkout's notebooks, samples, settings and designs."""
    ours = {name: path.read_bytes() for name, path in project_files().items()}
    theirs = {path.relative_to(project): path.read_bytes() for path in project.rglob("*") if path.is_file()}
    if different := sorted(str(name) for name in {*ours, *theirs} if ours.get(name) != theirs.get(name)):
        sys.exit(f"{complaint}: {', '.join(different)}")


def install(scratch: Path) -> None:
    # `build` makes the wheel from the source archive, which checks that too.
    run(sys.executable, "-m", "build", "--outdir", scratch / "dist", ROOT, cwd=scratch)
    run(sys.executable, "-m", "venv", program(scratch, "python").parents[1], cwd=scratch)
    pip(scratch, "install", "--constraint", ROOT / "constraints.txt", *scratch.glob("dist/*.whl"))


def wheel(scratch: Path) -> None:
    project, folder = new_project(scratch, "mon café"), scratch / "figures d'été"
    compare(project, "The wheel and the checkout differ in")
    draw(scratch, project, folder, "-r", "figures_dir", str(folder))
    run(program(scratch, "python"), ROOT / ".ci" / "other_notebooks.py", cwd=project)
    compare(project, "Running the notebooks changed")


def released(scratch: Path) -> None:
    for commit in RELEASES:
        run_release(scratch, commit)


def run_release(scratch: Path, commit: str) -> None:
    archive, project = scratch / "released.zip", scratch / f"projet publié {commit}"
    contents = "nbs", "settings.ini", "figures", "CONTRIBUTING.md"
    run("git", "archive", "-o", archive, commit, *contents, cwd=ROOT)
    with ZipFile(archive) as files:
        files.extractall(project)
    wanted = {path.stem for path in project.glob("figures/*.png")}
    wanted.add(follow_recipe(project, project / "CONTRIBUTING.md"))
    if missing := wanted.difference(draw(scratch, project, project / "check", "-p", "figures_dir", "check")):
        sys.exit(f"The project of {commit} did not draw {', '.join(sorted(missing))}")


def git(scratch: Path) -> None:
    clone = scratch / "dépôt local"
    run("git", "clone", "--quiet", ROOT, clone, cwd=scratch)
    pip(scratch, "uninstall", "--yes", "ctqec")
    pip(scratch, "install", "--constraint", ROOT / "constraints.txt", f"git+{clone.as_uri()}")
    project = new_project(scratch, "mon thé")
    added = follow_recipe(project, clone / "CONTRIBUTING.md")
    if added not in draw(scratch, project, project / "figures", "-p", "only", added):
        sys.exit(f"The recipe of CONTRIBUTING.md did not draw {added}")


if __name__ == "__main__":
    steps = {step.__name__: step for step in (install, wheel, released, git)}
    if len(sys.argv) != 3 or sys.argv[1] not in steps:
        sys.exit(__doc__)
    steps[sys.argv[1]](Path(sys.argv[2]).resolve())
