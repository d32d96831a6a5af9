"""Draws the pictures of docs/models.md, and compares groups with filmed ones.

    python scripts/papers.py [ZARA01]

ZARA01 is a folder with that recording's obsmat.txt and groups.txt. It needs matplotlib and a
release build.
"""
import argparse
import subprocess
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
BLUE, ORANGE, GREY, WALL = "#0072b2", "#d55e00", "#b8b8b8", "#4a4a4a"

# Rows of time in seconds, x and y.
Track = NDArray[np.float64]
Tracks = dict[int, Track]
Scene = dict[str, Any]


def by_id(ids: NDArray[np.float64], rows: Track) -> Tracks:
    return {int(person): rows[ids == person] for person in np.unique(ids)}


def simulate(name: str, seconds: float, change: tuple[str, str] = ("", "")) -> tuple[Scene, Tracks]:
    """`change` replaces a piece of the scene's text."""
    text = (ROOT / f"scenes/papers/{name}.toml").read_text().replace(*change)
    with tempfile.TemporaryDirectory() as folder:
        scene, output = Path(folder, "scene.toml"), Path(folder, "tracks.txt")
        scene.write_text(text)
        command = [ROOT / "target/release/crowdtable", "simulate", scene, "--seconds", str(seconds)]
        subprocess.run([*command, "--threads", "1", "--trajectories", output], check=True, stdout=subprocess.DEVNULL)
        rows = np.loadtxt(output)
    return tomllib.loads(text), by_id(rows[:, 0], rows[:, 1:4] * [0.1, 1, 1])


def draw_plan(axes: Axes, scene: Scene, title: str) -> None:
    axes.add_patch(Polygon(scene["floor"], facecolor="#f6f5f1", edgecolor=WALL))
    for kind, colour in (("obstacle", WALL), ("goal", "#bfe3d5")):
        for table in scene.get(kind, []):
            axes.add_patch(Polygon(table["outline"], facecolor=colour))
    for piece in scene.get("piece", []):
        (x, y, degrees), half = piece["at"], np.array(piece["size_mm"]) * scene["scale"] / 2000
        corners = Affine2D().rotate_deg(degrees).translate(x, y).transform(half * [[-1, -1], [1, -1], [1, 1], [-1, 1]])
        axes.add_patch(Polygon(corners, facecolor=WALL if piece["role"] == "obstacle" else "#bfe3d5"))
    axes.set(aspect="equal", title=title)
    axes.margins(0.01)
    axes.autoscale()
    axes.axis("off")


def draw_path(axes: Axes, track: Track, colour: str, width: float = 1.0) -> None:
    axes.plot(track[:, 1], track[:, 2], color=colour, linewidth=width)


def draw_body(axes: Axes, track: Track, time_s: float, colour: str, radius: float = 0.25) -> None:
    for _, x, y in track[np.isclose(track[:, 0], time_s)]:
        axes.add_patch(Circle((x, y), radius, color=colour, linewidth=0, zorder=3))


def panels(rows: int, columns: int, size: tuple[float, float]) -> list[Axes]:
    return list(plt.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False)[1].flat)


def sight() -> None:
    (axes,) = panels(1, 1, (5, 5))
    scene, tracks = simulate("sight-block", 45)
    draw_plan(axes, scene, "Paths round the block after 45 s")
    for track in tracks.values():
        draw_path(axes, track, BLUE, 0.5)
        draw_body(axes, track, 45, ORANGE)


def subgoal() -> None:
    for axes, name in zip(panels(1, 2, (9, 3.6)), ("wall", "bend")):
        for setting, colour, label in (("true", BLUE, "with subgoals"), ("false", ORANGE, "without")):
            scene, tracks = simulate(f"subgoal-{name}", 40, ("subgoals = true", f"subgoals = {setting}"))
            axes.plot(*tracks[1][:, 1:].T, color=colour, linewidth=2, label=label)
            draw_body(axes, tracks[1], tracks[1][-1, 0], colour, 0.19)
        draw_plan(axes, scene, f"The {name}")
    plt.figlegend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)


def social_force() -> None:
    for axes, (name, title) in zip(panels(1, 2, (10, 2.4)), (("helbing", "Helbing's"), ("individual", "Individual"))):
        scene, tracks = simulate("social-force-street", 60, ('= "individual"', f'= "{name}"'))
        draw_plan(axes, scene, f"{title} parameters, after 60 s")
        for track in tracks.values():
            colour = BLUE if track[0, 1] < 25 else ORANGE
            draw_path(axes, track[-40:], colour, 0.4)
            draw_body(axes, track, 60, colour)
        axes.set_xlim(0, 50)


def formation() -> None:
    (axes,) = panels(1, 1, (12, 2.5))
    scene, tracks = simulate("formation-platform", 70)
    draw_plan(axes, scene, "Two groups, drawn every 5 s, and the paths of everybody else")
    for person, track in tracks.items():
        colour = {0: BLUE, 3: ORANGE}.get((person - 1) // 3)
        axes.plot(*track[:, 1:].T, color=colour or GREY, linewidth=0.8 if colour else 0.3, zorder=2 if colour else 1)
        for time_s in range(0, 70, 5) if colour else []:
            draw_body(axes, track, time_s, str(colour), 0.3)


def memory() -> None:
    ring, blind, knowing, hall = panels(1, 4, (13, 3.3))
    scene, tracks = simulate("memory-loop", 40)
    draw_plan(ring, scene, "The loop")
    for track in tracks.values():
        draw_path(ring, track[-10:], GREY, 0.6)
        draw_body(ring, track, 40, BLUE, 0.2)
    for axes, setting, title in ((blind, "true", "A blind corner, every 0.5 s"), (knowing, "false", "Without memory")):
        scene, tracks = simulate("memory-corner", 30, ("memory = true", f"memory = {setting}"))
        draw_plan(axes, scene, title)
        for track, colour in zip(tracks.values(), (BLUE, ORANGE)):
            axes.plot(*track[::5, 1:].T, ".-", color=colour, linewidth=0.6)
    scene, tracks = simulate("memory-fields", 90)
    draw_plan(hall, scene, "Fields, before and after a change")
    for track in tracks.values():
        before = track[0, 0] < 40
        draw_path(hall, track[track[:, 0] < 40] if before else track, BLUE if before else ORANGE, 0.4)


def report_groups(title: str, tracks: Tracks, groups: Sequence[Sequence[int]]) -> None:
    """Speed is along the path; spacing is to the nearest companion, over a group's time together."""
    speeds, spacings = defaultdict(list), defaultdict(list)
    grouped = {person for group in groups for person in group}
    for group in [*groups, *([person] for person in tracks if person not in grouped)]:
        members = [tracks[person] for person in group]
        start, end = max(track[0, 0] for track in members), min(track[-1, 0] for track in members)
        times = np.arange(start, end, 0.4)
        if len(times) < 10:
            continue
        places = np.array([[np.interp(times, track[:, 0], track[:, k]) for k in (1, 2)] for track in members])
        speeds[len(group)].append(np.linalg.norm(np.diff(places, axis=2), axis=1).mean() / 0.4)
        apart = np.linalg.norm(places[:, None] - places[None], axis=2)
        spacings[len(group)].append(np.median(np.sort(apart, axis=1)[:, min(1, len(group) - 1)]))
    print(title)
    for size in (1, 2, 3):
        speed, spacing = np.array(speeds[size]), np.array(spacings[size])
        print(
            f"  {len(speed):3} of size {size}: {speed.mean():.2f} ± {speed.std():.2f} m/s,"
            f" {spacing.mean():.2f} ± {spacing.std():.2f} m apart"
        )


def compare_groups(folder: Path) -> None:
    rows = np.loadtxt(folder / "obsmat.txt")
    filmed = by_id(rows[:, 1], rows[:, [0, 2, 4]] * [0.04, 1, 1])
    lines = (folder / "groups.txt").read_text().splitlines()
    report_groups("filmed", filmed, [[int(word) for word in line.split()] for line in lines if line.strip()])
    _, tracks = simulate("groups-street", 1800)
    entered_together = defaultdict(list)
    for person, track in tracks.items():
        entered_together[track[0, 0], track[0, 1] < 15].append(person)
    report_groups("simulated", tracks, list(entered_together.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("zara01", type=Path, nargs="?")
    folder = parser.parse_args().zara01
    plt.rcParams.update({"axes.titlesize": 11})
    for draw in (sight, subgoal, social_force, formation, memory):
        draw()
        plt.savefig(ROOT / f"docs/pictures/model-{draw.__name__.replace('_', '-')}.png", dpi=100)
        plt.close()
    if folder:
        compare_groups(folder)


if __name__ == "__main__":
    main()
