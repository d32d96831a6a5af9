"""Draws the plots of docs/validation.md and prints its tables.

    python scripts/validation DATA

DATA is a folder of trajectory files with an index.json, as docs/validation.md describes.
"""
import argparse
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from experiments import Experiment, run_all
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from tracks import Tracks, area, simulate

ROOT = Path(__file__).resolve().parents[2]
SEEDS = range(1, 6)
MEASURED, SIMULATED, OTHER_WAY = "#222222", "#0072b2", "#d55e00"
# People a second by width in metres: Kretz 2006, Seyfried 2009 and Liddle.
OPENINGS = {0.5: [1.02], 0.8: [1.43, 1.29], 1.0: [1.85, 1.90, 2.02], 1.2: [2.15, 2.36, 2.53], 2.0: [3.91], 2.5: [5.55]}
QUANTITIES = ["Flow (people/s)", "Density (people/m²)", "Speed (m/s)"]


def compare(experiments: list[Experiment]) -> Figure:
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.4), sharey=True, layout="constrained")
    names = [experiment.name for experiment in experiments]
    measured = np.array([experiment.measured for experiment in experiments])
    simulated = np.array([experiment.by_seed for experiment in experiments])
    for k, (axes, quantity) in enumerate(zip(panels, QUANTITIES)):
        axes.plot(measured[:, k], names, "o", color=MEASURED, mfc="none", ms=9, label="measured")
        axes.plot(simulated[:, :, k].ravel(), np.repeat(names, len(SEEDS)), "|", color=SIMULATED, ms=9, label="simulated, each seed")
        axes.set(xlabel=quantity, xlim=0)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    errors = 100 * (simulated / measured[:, None] - 1)
    for name, real, error in zip(names, measured, errors.mean(1)):
        print(f"| {name} |", " | ".join(f"{value:.2f} ({off:+.0f} %)" for value, off in zip(real, error)), "|")
    print("Mean absolute error, %:", np.abs(errors).mean((0, 1)).round(1), "worst flow:", np.abs(errors[:, :, 0]).max().round())
    return figure


def draw_paths(axes: Axes, tracks: Tracks, floor: list[list[float]]) -> None:
    for _, track in tracks.rows.groupby("id"):
        axes.plot(track.x, track.y, lw=0.25, alpha=0.7, color=SIMULATED if track.y.iloc[-1] < track.y.iloc[0] else OTHER_WAY)
    axes.fill(*np.transpose(floor), fill=False, color=MEASURED)
    axes.set(aspect=1, xticks=[], yticks=[], frame_on=False)
    axes.grid(False)


def paths(experiments: list[Experiment]) -> Figure:
    shapes = [np.ptp(experiment.floor, axis=0) for experiment in experiments]
    figure, panels = plt.subplots(2, len(experiments), figsize=(12, 4.6), layout="constrained",
                                  width_ratios=[width / depth for width, depth in shapes])
    for experiment, (upper, lower) in zip(experiments, panels.T):
        draw_paths(upper, experiment.filmed, experiment.floor)
        draw_paths(lower, experiment.simulated, experiment.floor)
        axes_are_narrow = np.ptp(experiment.floor, axis=0)[0] < 5
        upper.set_title(textwrap.fill(experiment.name, 9 if axes_are_narrow else 20), fontsize=8)
    panels[0, 0].set_ylabel("measured")
    panels[1, 0].set_ylabel("simulated")
    return figure


def draw_openings(axes: Axes, program: Path) -> None:
    flows = []
    for width, measured in OPENINGS.items():
        runs = [simulate(program, ROOT / f"scenes/validation/opening-{width:.1f}.toml", 300, seed) for seed in SEEDS]
        flows.append(np.mean([run.figures([[0.5, -3], [0.5, 3]], [0, -3, 1, 3]).flow for run in runs]))
        print(f"{width} m opening: {flows[-1]:.2f} ({100 * (flows[-1] / np.mean(measured) - 1):+.0f} %)")
    points = [(width, flow) for width, measured in OPENINGS.items() for flow in measured]
    axes.plot(*zip(*points), "o", color=MEASURED, mfc="none", label="measured")
    axes.plot(list(OPENINGS), flows, ".-", color=SIMULATED, label="simulated")
    axes.set(xlabel="Width of the opening (m)", ylabel=QUANTITIES[0], xlim=0, ylim=0)


def draw_speeds(axes: Axes, program: Path, experiments: list[Experiment]) -> None:
    tracks = simulate(program, ROOT / "scenes/rimea/04-density.toml", 11)
    boxes = [[20, 5 * corridor, 30, 5 * corridor + 4] for corridor in range(7)]
    seen = [tracks.inside(box, 41, 100) for box in boxes]
    curve = [(len(rows) / 60 / area(box), rows.speed.mean()) for rows, box in zip(seen, boxes)]
    densities = np.linspace(0.1, 5.4)
    axes.plot(densities, 1.34 * (1 - np.exp(-1.913 * (1 / densities - 1 / 5.4))), "--", color="grey", label="Weidmann's curve")
    axes.plot(*zip(*(experiment.measured[1:] for experiment in experiments)), "o", color=MEASURED, mfc="none", label="the filmed experiments")
    axes.plot(*zip(*curve), ".-", color=SIMULATED, label="simulated, one-way corridor")
    axes.set(xlabel=QUANTITIES[1], ylabel=QUANTITIES[2], xlim=0, ylim=0)


def curves(program: Path, experiments: list[Experiment]) -> Figure:
    figure, panels = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    draw_speeds(panels[0], program, experiments)
    draw_openings(panels[1], program)
    for axes in panels:
        axes.legend()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--program", type=Path, default=ROOT / "target/release/crowdtable")
    arguments = parser.parse_args()
    if not (arguments.data / "index.json").is_file():
        parser.error(f"{arguments.data} has no index.json; see docs/validation.md")
    plt.switch_backend("agg")
    plt.rcParams.update({"axes.grid": True, "grid.alpha": 0.25, "legend.frameon": False, "axes.spines.top": False, "axes.spines.right": False})
    experiments = run_all(arguments.program, arguments.data, SEEDS)
    figures = {"experiments": compare(experiments), "paths": paths(experiments), "curves": curves(arguments.program, experiments)}
    for name, figure in figures.items():
        figure.savefig(ROOT / f"docs/pictures/validation-{name}.png", dpi=110)


main()
