#!/usr/bin/env python3
"""Runs each kind of job at a usual size and at ten times that, and prints how its cost grows.

    cargo build --release && benches/tenfold.py [--program PATH] [JOB...]

Time is the processor's, the least of three runs. Memory is the peak. Needs Linux and its package `time`.
"""

import argparse
import json
import math
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

RUNS: int = 3
# Ten, and room for a busy machine and for caches that the larger job no longer fits in.
MOST_GROWTH: float = 15.0


def box(x: float, y: float, width: float, height: float) -> str:
    return str([[x, y], [x + width, y], [x + width, y + height], [x, y + height]])


def hall(width: float, height: float, people: int) -> str:
    return f"""format = 1
scale = 100
dictionary = "DICT_4X4_1000"
floor = {box(0, 0, width, height)}
[[goal]]
name = "exit"
outline = {box(width - 1, 0, 1, height)}
[[crowd]]
outline = {box(0, 0, width / 2, height)}
count = {people}
"""


def simulate(scene: str, seconds: int = 10) -> list[str]:
    Path("site.toml").write_text(scene)
    return ["simulate", "site.toml", "--seconds", str(seconds), "--threads", "1"]


def floor(times: int) -> list[str]:
    """A floor of 6,000 m², with the same people on it"""
    return simulate(hall(100 * math.sqrt(times), 60 * math.sqrt(times), 100))


def people(times: int) -> list[str]:
    """1,000 people, at the same density"""
    return simulate(hall(100, 20 * times, 1000 * times))


def duration(times: int) -> list[str]:
    """5 minutes of a stream of people, with their trajectories written"""
    stream = f'[[entrance]]\nname = "in"\noutline = {box(0, 0, 1, 20)}\n'
    return simulate(hall(40, 20, 1) + stream, 300 * times) + ["--trajectories", "out.txt"]


def pillars(corners: int) -> list[list[tuple[float, float]]]:
    """Twenty-sided, in rows, so that more of them stand closer together."""
    count = corners // 20
    columns = math.ceil(math.sqrt(count * 5 / 3))
    pitch = 96 / columns

    def pillar(x: float, y: float) -> list[tuple[float, float]]:
        angles = [side * math.pi / 10 for side in range(20)]
        return [(round(x + 0.2 * math.cos(a), 3), round(y + 0.2 * math.sin(a), 3)) for a in angles]

    return [pillar(2 + k % columns * pitch, 1 + k // columns * pitch) for k in range(count)]


def corners(times: int) -> list[str]:
    """5,000 corners of obstacles in the scene file"""
    walls = [f"[[obstacle]]\noutline = {json.dumps(ring)}\n" for ring in pillars(5000 * times)]
    return simulate(hall(100, 60, 100) + "".join(walls))


def plan(times: int) -> list[str]:
    """5,000 loose lines in a DXF plan"""
    lines = [
        f"0\nLINE\n8\nwalls\n10\n{a[0]}\n20\n{a[1]}\n11\n{b[0]}\n21\n{b[1]}\n"
        for ring in pillars(5000 * times)
        for a, b in zip(ring, ring[1:] + ring[:1])
    ]
    Path("site.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{''.join(lines)}0\nENDSEC\n0\nEOF\n")
    return simulate(hall(100, 60, 100) + '[plan]\nfile = "site.dxf"\nunits = "m"\nwalls = "walls"\n')


def rooms(times: int) -> list[str]:
    """A floor drawn as 4,000 overlapping outlines of different sizes"""
    dice = random.Random(1)
    columns, rows = (round(count * math.sqrt(times)) for count in (80, 50))

    def room(x: int, y: int) -> str:
        right, top = x + dice.uniform(1.1, 1.5), y + 1.1
        return f"floor: POLYGON (({x} {y}, {right} {y}, {right} {top}, {x} {top}, {x} {y}))\n"

    Path("site.wkt").write_text("".join(room(x, y) for x in range(columns) for y in range(rows)))
    return simulate(hall(columns, rows, 100) + '[plan]\nfile = "site.wkt"\nunits = "m"\n')


def models(times: int) -> list[str]:
    """30 models, one of which moves each second"""
    dice = random.Random(1)

    def place() -> list[float]:
        return [dice.uniform(3, 95), dice.uniform(3, 57), dice.uniform(0, 90)]

    shape = "marker_mm = 10\nsize_mm = [15, 15]"
    pieces = [f'[[piece]]\nname = "{k}"\nmarker = {k}\n{shape}\nat = {place()}\n' for k in range(30 * times)]
    moves = [f'[[move]]\npiece = "{k}"\ntime_s = {k}\nat = {place()}\n' for k in range(10)]
    return simulate(hall(100, 60, 100) + "".join(pieces + moves))


def goals(times: int) -> list[str]:
    """4 goals, each with its own routes"""
    more = [f'[[goal]]\nname = "{k}"\noutline = {box(55 + k, 59, 0.9, 1)}\n' for k in range(4 * times - 1)]
    return simulate(hall(100, 60, 100) + "".join(more))


def picture(times: int) -> list[str]:
    """A search of a 2-megapixel picture full of dark squares"""
    tiles = [round(count * math.sqrt(times)) for count in (24, 14)]
    dice = random.Random(1)
    light = [bytes(dice.randrange(190, 210) for _ in range(80)) for _ in range(80)]
    tile = [row[:20] + bytes(40) + row[60:] if 20 <= y < 60 else row for y, row in enumerate(light)]
    pixels = b"".join(row * tiles[0] for row in tile) * tiles[1]
    palette = b"".join(bytes([grey] * 3 + [0]) for grey in range(256))
    start = 54 + len(palette)
    words = [start + len(pixels), 0, start, 40, 80 * tiles[0], 80 * tiles[1], 1 | 8 << 16] + [0] * 6
    Path("table.bmp").write_bytes(b"BM" + b"".join(w.to_bytes(4, "little") for w in words) + palette + pixels)
    return ["detect", "table.bmp", "--threads", "1", "--json"]


def report(times: int) -> list[str]:
    """A report on 2 layouts"""
    names = [f"layout-{k}.toml" for k in range(2 * times)]
    for k, name in enumerate(names):
        Path(name).write_text(hall(30, 12, 60) + f"[[obstacle]]\noutline = {box(20, 2, 1, 2 + k / 4)}\n")
    return ["report", *names, "--seconds", "40", "--output", "report.html"]


def comb(times: int) -> list[str]:
    """An obstacle shaped like a comb, with 2,000 teeth"""
    teeth = 2000 * times
    ring = [(x * 40 / teeth, y) for k in range(teeth) for x, y in ((k, 3), (k, 30), (k + 0.5, 30), (k + 0.5, 3))]
    turned = [[round(65 + 0.8 * x - 0.6 * y, 6), round(5 + 0.6 * x + 0.8 * y, 6)] for x, y in [*ring, (40, 0), (0, 0)]]
    return simulate(hall(100, 60, 100) + f"[[obstacle]]\noutline = {turned}\n")


def desks(times: int) -> list[str]:
    """A queue of 100 people at 2 desks"""
    shape = "marker = 1\nmarker_mm = 10\nsize_m = [2, 1]\nat = [52, 4]"
    copies = [[52 + 10 * (k % 4), 4 + 11 * (k // 4)] for k in range(1, 2 * times)]
    desk = f'[[piece]]\nname = "desk"\nrole = "stop"\nserves = 1\ndwell_s = 10\n{shape}\ncopies_at = {copies}\n'
    return simulate(hall(100, 60, 100 * times) + 'via = "desk"\n' + desk, 60)


def storeys(times: int) -> list[str]:
    """3 levels, with a stair between each two and 100 people on each"""
    text = hall(40, 20, 100)
    for k in range(1, 3 * times):
        below, y = (f"L{k - 1}" if k > 1 else "ground"), 5 + 10 * (k % 2)
        text += f'[[level]]\nname = "L{k}"\nelevation_m = {3 * k}\nfloor = {box(0, 0, 40, 20)}\n'
        text += f'[[stair]]\nname = "S{k}"\nfoot = [24, {y}]\nhead = [30, {y}]\nwidth_m = 2\n'
        text += f'levels = ["{below}", "L{k}"]\n'
        text += f'[[crowd]]\nlevel = "L{k}"\noutline = {box(0, 0, 20, 20)}\ncount = 100\n'
    return simulate(text, 40)


def drawing(times: int) -> list[str]:
    """Understanding a drawing of 100 rooms with their doors"""
    side = round(10 * math.sqrt(times))

    def line(x: float, y: float, east: float, north: float) -> str:
        return f"0\nLINE\n8\nA-WALL\n10\n{x}\n20\n{y}\n11\n{x + east}\n21\n{y + north}\n"

    def room(x: int, y: int) -> str:
        swing = f"0\nARC\n8\nA-DOOR\n10\n{x + 3}\n20\n{y}\n40\n0.9\n50\n0\n51\n90\n"
        return line(x, y, 0, 5) + line(x, y, 3, 0) + line(x + 3.9, y, 1.1, 0) + swing

    walls = "".join(room(5 * x, 5 * y) for x in range(side) for y in range(side))
    walls += line(5 * side, 0, 0, 5 * side) + line(0, 5 * side, 5 * side, 0)
    Path("site.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{walls}0\nENDSEC\n0\nEOF\n")
    return ["plan", "site.dxf", "--units", "m"]


JOBS: list[Callable[[int], list[str]]] = [
    *(floor, people, duration, corners, comb, plan, rooms, drawing),
    *(models, goals, desks, storeys, picture, report),
]


def cost(program: Path, words: list[str]) -> tuple[float, float]:
    """Seconds and megabytes. The peak comes from GNU time, since a child of Python starts with Python's."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = subprocess.run(["time", "-f", "%M", program, *words], capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if run.returncode != 0:
        sys.exit(run.stderr)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return seconds, int(run.stderr.split()[-1]) * 1.024e-3


def least_cost(program: Path, job: Callable[[int], list[str]], times: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        words = job(times)
        return min(cost(program, words) for _ in range(RUNS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path(__file__).parent.parent / "target/release/crowdtable")
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(job.__name__ for job in JOBS))
    arguments = parser.parse_args()
    program: Path = arguments.program.resolve()
    print("job        seconds  growth     MB  growth  usual size")
    worst = 0.0
    for job in JOBS:
        if job.__name__ in arguments.jobs or not arguments.jobs:
            seconds, megabytes = least_cost(program, job, 1)
            more_seconds, more_megabytes = least_cost(program, job, 10)
            time, memory = more_seconds / seconds, more_megabytes / megabytes
            print(f"{job.__name__:9} {seconds:8.3f} {time:7.1f} {megabytes:6.0f} {memory:7.1f}  {job.__doc__}")
            worst = max(worst, time, memory)
    if worst > MOST_GROWTH:
        sys.exit(f"A job ten times as large cost {worst:.0f} times as much.")


if __name__ == "__main__":
    main()
