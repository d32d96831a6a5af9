"""Filmed experiments, and scenes in which the same people enter at the same places and times."""
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.ops import nearest_points
from tracks import Figures, Tracks, simulate

# Heads lean over walls; a body's centre cannot start there.
OFF_WALL_M = 0.22


@dataclass
class Experiment:
    name: str
    floor: list[list[float]]
    filmed: Tracks
    simulated: Tracks
    measured: Figures
    by_seed: np.ndarray


def scene_text(entry: dict[str, Any], filmed: Tracks) -> str:
    exits = [shapely.box(*corners) for corners in entry["exits"]]
    standing_room = shapely.Polygon(entry["floor"]).buffer(-OFF_WALL_M)
    tables = [f"format = 1\nfloor = {entry['floor']}"]
    tables += [f"[[goal]]\nname = '{k}'\noutline = {json.dumps(list(goal.exterior.coords))}" for k, goal in enumerate(exits)]
    people = filmed.rows.groupby("id")
    for first, last in zip(people.first().itertuples(), people.last().itertuples()):
        at = nearest_points(standing_room, shapely.Point(first.x, first.y))[0]
        goal = np.argmin(shapely.distance(exits, shapely.Point(last.x, last.y)))
        tables.append(f"[[person]]\nat = [{at.x:.3f}, {at.y:.3f}]\nto = '{goal}'\nstart_s = {first.frame / filmed.fps:.3f}")
    return "\n".join(tables)


def run_all(program: Path, data: Path, seeds: range) -> list[Experiment]:
    experiments = []
    for entry in json.loads((data / "index.json").read_text()):
        filmed = Tracks.read(data / entry["file"], entry["fps"], entry["metres_per_unit"])
        with tempfile.TemporaryDirectory() as folder:
            scene = Path(folder) / "scene.toml"
            scene.write_text(scene_text(entry, filmed))
            runs = [simulate(program, scene, 300, seed) for seed in seeds]
        measured, *by_seed = (tracks.figures(entry["line"], entry["box"]) for tracks in [filmed, *runs])
        experiments.append(Experiment(Path(entry["file"]).stem, entry["floor"], filmed, runs[0], measured, np.array(by_seed)))
    return experiments
