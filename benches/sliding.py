#!/usr/bin/env python3
"""How much a report's figures change when a layout is only slid or turned. See docs/validation.md.

Each site stands in a larger floor that stays as it is, so that the route lattice does not turn with it.
"""

import argparse
import cmath
import csv
import math
import subprocess
import tempfile
from pathlib import Path

Box = tuple[float, float, float, float]
Table = tuple[str, Box, str]

PROGRAM = Path(__file__).resolve().parents[1] / "target/release/crowdtable"
# Metres slid, and degrees turned.
POSES = [(0.0, 0), (0.08, 0), (0.0, 12), (0.0, 30), (0.0, 45)]
MEASURES = ["journey_time", "evacuation_time", "time_at_level_e", "highest_density"]
WALLS: list[Table] = [
    ("obstacle", box, "") for box in [(-8.2, -4.2, 8.2, -4), (-8.2, 4, 8.2, 4.2), (-8.2, -4, -8, 4), (8, -4, 8.2, 4)]
]


def partition(door: float) -> list[Table]:
    return [("obstacle", (2, -4, 2.2, -door / 2), ""), ("obstacle", (2, door / 2, 2.2, 4), "")]


def way(name: str, start: Box, end: Box, per_minute: int) -> list[Table]:
    return [("goal", end, f"name = '{name}'"), ("entrance", start, f"name = 'to {name}'\nto = '{name}'\n{per_minute = }")]


def emptied_through(door: float) -> list[Table]:
    crowd = f"count = {round(50 + 50 * door)}"
    return [*partition(door), ("goal", (7, -4, 8, 4), "name = 'out'"), ("crowd", (-8, -4, 1.5, 4), crowd)]


def both_ways(per_minute: int) -> list[Table]:
    east = way("east", (-7, -4, -6, 4), (7.5, -4, 8, 4), per_minute)
    return east + way("west", (6, -4, 7, 4), (-8, -4, -7.5, 4), per_minute)


PILLARS: list[Table] = [("obstacle", (x, y, x + 1, y + 1), "") for x in (-4, -1, 2) for y in (-2.5, 0.5)]
SITES = {
    "Emptying through 0.65 m": emptied_through(0.65),
    "Emptying through 1 m": emptied_through(1),
    "Emptying through 2 m": emptied_through(2),
    "A stream that just fills 1 m": partition(1) + way("out", (-8, -4, -6, 4), (7, -4, 8, 4), 120),
    "Both ways among pillars": PILLARS + both_ways(70),
    "Both ways through 2 m": partition(2) + both_ways(45),
}


def scene(tables: list[Table], slid: float, degrees: int) -> str:
    text = "format = 1\nfloor = [[-10, -10], [10, -10], [10, 10], [-10, 10]]\n"
    for kind, (x0, y0, x1, y1), keys in WALLS + tables:
        corners = [complex(x0, y0), complex(x1, y0), complex(x1, y1), complex(x0, y1)]
        placed = [(corner + slid * 1j) * cmath.exp(1j * math.radians(degrees)) for corner in corners]
        text += f"[[{kind}]]\noutline = {[[round(at.real, 4), round(at.imag, 4)] for at in placed]}\n{keys}\n"
    return text


def row(title: str, tables: list[Table], seeds: int, folder: Path) -> str:
    files = [folder / f"{index}.toml" for index in range(len(POSES))]
    for file, pose in zip(files, POSES, strict=True):
        file.write_text(scene(tables, *pose))
    flags = ["--seeds", str(seeds), "--seconds", "90", "--output", str(folder / "report.html")]
    subprocess.run([PROGRAM, "report", *files, *flags], check=True, capture_output=True)
    with (folder / "report.csv").open(encoding="utf-8-sig") as figures:
        rows = [row for row in csv.DictReader(figures) if not (row["from"] or row["to"] or row["line"])]
    cells = []
    for measure in MEASURES:
        means = [float(row["mean"]) for row in rows if row["measure"] == measure]
        cells.append(f"{min(means):.2f} to {max(means):.2f}")
    return f"| {title} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=60)
    seeds: int = parser.parse_args().seeds
    with tempfile.TemporaryDirectory() as folder:
        for title, tables in SITES.items():
            print(row(title, tables, seeds, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
