"""The paper's method under the pulses, on more seeds and rates than Fig. 5 has. Chapter 14 reads the result."""

from pathlib import Path
from statistics import mean, stdev

import ctqec
from benchmarks.report import section
from ctqec.examples import models
from ctqec.paper.training import RESTARTS, train
from ctqec.runs.saving import to_csv
from ctqec.runs.settings import Settings
from ctqec.simulate.progress import counted

DATA = Path(__file__).parents[1] / "figures" / "data" / "paper_seeds.csv"
COLUMNS = ("design", "kappa", "seed", "pulses", "constant")
# The name, κ/γ, starts and number of seeds of each set of trainings.
SETS = [
    ("default", 100, RESTARTS, 10),
    ("one start", 100, 1, 10),
    ("default", 1000, RESTARTS, 3),
    ("default", 10_000, RESTARTS, 3),
]

Row = tuple[str, int, int, float, float]


def final(design: ctqec.Design, kappa: float) -> tuple[float, float]:
    """The infidelity at γt = 1 under the pulses and under one shared constant field, as Fig. 5 samples them."""
    fig5 = Settings("fig5")
    fields = {"trajectories": fig5.integer("trajectories"), "seed": fig5.integer("field_seed")}
    pulses, constant = (
        ctqec.evolve(design, noise, [1], kappa=kappa, progress=False, **fields).infidelity[0]
        for noise in (models.pulses(), models.constant())
    )
    return pulses, constant


def trained(name: str, kappa: int, starts: int, seed: int) -> Row:
    design = train(models.pulses(), kappa=kappa, horizon=1, restarts=starts, seed=seed, progress=False).design
    return name, kappa, seed, *final(design, kappa)


def summary(rows: list[Row]) -> str:
    groups: dict[tuple[int, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row[1], row[0]), []).append(row)
    lines = []
    for (kappa, name), group in sorted(groups.items()):
        *_, pulses, constant = zip(*group, strict=True)
        spread = f"{stdev(constant) / mean(constant):.0%}" if len(group) > 1 else ""
        seeds, worst = (len(group), f"{max(pulses):.3g}") if len(group) > 1 else ("", "")
        lines.append([kappa, name, seeds, f"{mean(pulses):.3g}", worst, f"{mean(constant):.3g}", spread])
    method = f"""
        The infidelity at γt = 1 of designs trained on the pulses of Fig. 5e at each κ, under those pulses and under
        the shared constant field of Fig. 5f. The default is the best of {RESTARTS} starts. The spread is the standard
        deviation over the mean. Every seed's values are written to `figures/data/paper_seeds.csv`.
    """
    header = ["κ/γ", "Design", "Seeds", "Pulses, mean", "Worst", "Constant field, mean", "Spread"]
    return section("The paper's method, seed by seed", method, header, lines)


def measure() -> str:
    jobs = [(name, kappa, starts, seed) for name, kappa, starts, seeds in SETS for seed in range(seeds)]
    rows = [trained(*job) for job in counted(jobs, "trainings")]
    for kappa in sorted({job[1] for job in jobs}):
        rows += [(name, kappa, 0, *final(d, kappa)) for name, d in models.baselines("pulses").items()]
    DATA.write_text(to_csv(dict(zip(COLUMNS, zip(*rows, strict=True), strict=True))), encoding="utf-8")
    return summary(rows)
