"""Draws the pictures of docs/validation.md from what `scripts/refit DATA --rounds 0 --output FOLDER` wrote."""

import argparse
import json
from pathlib import Path
from typing import TypedDict

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

PICTURES = Path(__file__).resolve().parents[1] / "docs/pictures"
MEASURED, SIMULATED, OTHER_WAY = "#222222", "#0072b2", "#d55e00"
QUANTITIES = {"flow": "Flow (people/s)", "density": "Density (people/m²)", "speed": "Speed (m/s)"}
COLUMNS = 9


class Score(TypedDict):
    name: str
    is_filmed: bool
    floor: list[list[float]]
    measured: list[tuple[str, float]]
    by_seed: list[list[float]]


def figures(scores: list[Score]) -> Figure:
    figure, panels = plt.subplots(1, 3, figsize=(10, 7), sharey=True, layout="constrained")
    for axes, (quantity, label) in zip(panels, QUANTITIES.items(), strict=True):
        for row, score in enumerate(scores):
            for column, (name, value) in enumerate(score["measured"]):
                if name == quantity:
                    simulated = [values[column] for values in score["by_seed"]]
                    axes.plot(value, row, "o", color=MEASURED, mfc="none", ms=9, label="measured")
                    axes.plot(simulated, [row] * len(simulated), "|", color=SIMULATED, ms=9, label="simulated, each seed")
        axes.set(xlabel=label, xlim=0)
        axes.grid(alpha=0.25)
    panels[0].set_yticks(range(len(scores)), [score["name"] for score in scores])
    panels[0].invert_yaxis()
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles[:2], labels[:2], loc="outside upper center", ncols=2, frameon=False)
    return figure


def draw_paths(axes: Axes, file: Path, floor: list[list[float]]) -> None:
    rows = np.loadtxt(file)
    tracks = [track[:, 2:] for track in np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1)]
    colours = [SIMULATED if track[-1, 1] < track[0, 1] else OTHER_WAY for track in tracks]
    axes.add_collection(LineCollection(tracks, linewidths=0.2, alpha=0.7, colors=colours))
    axes.fill(*np.transpose(floor), fill=False, color=MEASURED, lw=0.8)
    axes.set_aspect(1)


def paths(scores: list[Score], folder: Path) -> Figure:
    films = [score for score in scores if score["is_filmed"]]
    bands = -(-len(films) // COLUMNS)
    figure, panels = plt.subplots(2 * bands, COLUMNS, figsize=(13, 4.6 * bands), layout="constrained")
    for axes in panels.flat:
        axes.set(xticks=[], yticks=[], frame_on=False)
    for index, film in enumerate(films):
        band, column = divmod(index, COLUMNS)
        for row, source in enumerate(["filmed", "simulated"], 2 * band):
            draw_paths(panels[row, column], folder / f"{film['name']}.{source}.txt", film["floor"])
            panels[row, 0].set_ylabel(source)
        panels[2 * band, column].set_title(film["name"], fontsize=8)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder: Path = parser.parse_args().folder
    scores: list[Score] = json.loads((folder / "scores.json").read_text())
    plt.switch_backend("agg")
    figures(scores).savefig(PICTURES / "validation-experiments.png", dpi=100)
    paths(scores, folder).savefig(PICTURES / "validation-paths.png", dpi=100)


if __name__ == "__main__":
    main()
