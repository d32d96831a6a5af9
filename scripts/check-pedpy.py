"""Sets the report's figures beside PedPy's, on the trajectories that `simulate` writes for the same seeds."""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pedpy
import shapely

TOLERANCE = 0.02
SEEDS = (1, 2)
LEVEL_E, RADIUS_M, STANDING = 1.08, 1.4, 0.1
FLOOR = [[0, 0], [30, 0], [30, 12], [0, 12]]
LINES = [[[15.25, 0], [15.25, 12]], [[24, 6], [24, 12]]]
GOALS = {"north": [[29, 8], [30, 8], [30, 12], [29, 12]], "south": [[29, 0], [30, 0], [30, 4], [29, 4]]}
# Each is a scene's people, and the width of the door in the wall across its floor.
SCENES = {
    "stream": ('[[entrance]]\nname = "west"\noutline = [[0, 2], [2, 2], [2, 10], [0, 10]]\nper_minute = 200\nend_s = 50', 1.5),
    "evacuation": ("[[crowd]]\noutline = [[1, 1], [12, 1], [12, 11], [1, 11]]\ncount = 150\n[preset]\nalarm_s = 0", 2.0),
}

Key = tuple[str, str, str]


def walls(door_m: float) -> list[list[list[float]]]:
    return [[[15, low], [15.5, low], [15.5, high], [15, high]] for low, high in ((0, 5), (5 + door_m, 12))]


def scene_text(people: str, door_m: float) -> str:
    parts = [f"format = 1\nfloor = {FLOOR}", people if "[preset]" in people else f"{people}\n[preset]", f"lines = {LINES}"]
    parts += [f"[[obstacle]]\noutline = {wall}" for wall in walls(door_m)]
    parts += [f'[[goal]]\nname = "{name}"\noutline = {outline}' for name, outline in GOALS.items()]
    return "\n".join(parts)


def seconds_at_level_e(paths: pedpy.TrajectoryData, door_m: float) -> float:
    """People in sight within the radius, over the floor in sight there, by Shapely's geometry."""
    floor = shapely.Polygon(FLOOR).difference(shapely.union_all([shapely.Polygon(wall) for wall in walls(door_m)]))
    shapely.prepare(floor)
    offsets = np.mgrid[-RADIUS_M:RADIUS_M:24j, -RADIUS_M:RADIUS_M:24j].reshape(2, -1).T
    offsets = offsets[np.hypot(*offsets.T) < RADIUS_M]

    def in_sight(eye: np.ndarray, places: np.ndarray) -> int:
        lines = shapely.linestrings(np.stack([np.broadcast_to(eye + 1e-9, places.shape), places], 1))
        return int(shapely.covers(floor, lines).sum())

    def density(eye: np.ndarray, people: np.ndarray) -> float:
        near = people[np.hypot(*(people - eye).T) < RADIUS_M]
        is_open = floor.boundary.distance(shapely.Point(eye)) >= RADIUS_M
        share = 1 if is_open else in_sight(eye, eye + offsets) / len(offsets)
        return in_sight(eye, near) / max(share * np.pi * RADIUS_M**2, 1.5)

    frames = (rows[["x", "y"]].to_numpy() for frame, rows in paths.data.groupby("frame") if frame % 5 == 0)
    return float(sum(density(eye, people) >= LEVEL_E for people in frames for eye in people) * 5 / paths.frame_rate)


def pedpy_figures(paths: pedpy.TrajectoryData, door_m: float, is_evacuation: bool) -> dict[Key, float]:
    rate, people = paths.frame_rate, paths.data.sort_values("frame").groupby("id")
    seconds = people.size() / rate
    speeds = pedpy.compute_individual_speed(
        traj_data=paths, frame_step=1, speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED
    )
    figures = {
        ("people", "", ""): len(seconds),
        ("travel_time", "", ""): seconds.mean(),
        ("travel_time_95", "", ""): seconds.quantile(0.95, interpolation="higher"),
        ("speed", "", ""): speeds.speed[speeds.speed > STANDING].mean(),
        ("distance", "", ""): speeds.speed.sum() / rate / len(seconds),
        ("time_at_level_e", "", ""): seconds_at_level_e(paths, door_m) / len(seconds),
    }
    last = people.last()
    passages = {}
    for name, outline in GOALS.items():
        came = shapely.distance(shapely.points(last.x, last.y), shapely.Polygon(outline)) < 1
        figures["travel_time", name, ""] = seconds[came].mean()
        passages[name, ""] = last.frame[came]
    for number, line in enumerate(LINES, 1):
        _, crossings = pedpy.compute_n_t(traj_data=paths, measurement_line=pedpy.MeasurementLine(line))
        passages["", str(number)] = crossings.frame
    for place, frames in passages.items():
        figures["count", *place] = len(frames)
        figures["flow", *place] = 60 * rate * (len(frames) - 1) / np.ptp(frames)
    if is_evacuation:
        figures["evacuation_time", "", ""] = last.frame.max() / rate
        figures["evacuation_time_90", "", ""] = last.frame.quantile(0.9) / rate
    return figures


def main(program: str) -> int:
    gaps = []
    with tempfile.TemporaryDirectory() as folder:

        def run(words: str) -> None:
            subprocess.run([Path(program).resolve(), *words.split()], cwd=folder, check=True, capture_output=True)

        for name, (people, door_m) in SCENES.items():
            Path(folder, "scene.toml").write_text(scene_text(people, door_m))
            run(f"report scene.toml --seeds {len(SEEDS)}")
            with Path(folder, "report.csv").open(encoding="utf-8-sig") as file:
                rows = {(row["measure"], row["to"], row["line"]): row for row in csv.DictReader(file)}
            for seed in SEEDS:
                run(f"simulate scene.toml --seconds 1000 --seed {seed} --trajectories paths.txt")
                paths = pedpy.load_trajectory(trajectory_file=Path(folder, "paths.txt"))
                for key, theirs in pedpy_figures(paths, door_m, name == "evacuation").items():
                    ours = float(rows[key][f"seed_{seed}"])
                    gaps.append(abs(ours / theirs - 1))
                    print(f"{name:11}seed {seed}  {' '.join(key):22}{ours:9.3f}{theirs:9.3f}{100 * gaps[-1]:7.2f} %")
    passed = sum(gap <= TOLERANCE for gap in gaps)
    print(f"PedPy {pedpy.__version__}; the largest difference is {100 * max(gaps):.2f} %.")
    print(f"{passed} passed, {len(gaps) - passed} failed")
    return int(passed < len(gaps))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
