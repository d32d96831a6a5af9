"""Trajectories: from a file or from crowdtable, and what is measured on them."""
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Sequence

import numpy as np
import pandas as pd

Box = Sequence[float]
Line = Sequence[Sequence[float]]
SPEED_WINDOW_S = 0.8


class Figures(NamedTuple):
    flow: float
    density: float
    speed: float


@dataclass
class Tracks:
    rows: pd.DataFrame
    fps: float

    @staticmethod
    def read(path: Path, fps: float, metres_per_unit: float = 1.0) -> "Tracks":
        rows = pd.read_csv(path, sep=r"\s+", comment="#", usecols=range(4), names=["id", "frame", "x", "y"])
        rows[["x", "y"]] *= metres_per_unit
        rows["frame"] -= rows.frame.min()
        rows = rows.sort_values(["id", "frame"])
        frames = round(SPEED_WINDOW_S * fps / 2)
        places = rows.groupby("id")[["x", "y"]]
        stride = places.shift(-frames) - places.shift(frames)
        return Tracks(rows.assign(speed=np.hypot(stride.x, stride.y) * fps / (2 * frames)), fps)

    def inside(self, box: Box, first: float, last: float) -> pd.DataFrame:
        rows = self.rows
        return rows[rows.x.between(box[0], box[2]) & rows.y.between(box[1], box[3]) & rows.frame.between(first, last)]

    def crossing_frames(self, line: Line) -> np.ndarray:
        start, end = (complex(*point) for point in line)
        along = (self.rows.x.to_numpy() + 1j * self.rows.y.to_numpy() - start) / (end - start)
        side = pd.Series(along.imag > 0, index=self.rows.index).astype(int)
        crosses = (side.groupby(self.rows.id).diff().abs() == 1) & (along.real >= 0) & (along.real <= 1)
        return np.sort(self.rows[crosses].groupby("id").frame.min())

    def figures(self, line: Line, box: Box) -> Figures:
        """Flow over the line, and density and speed in the box, while the middle 80 % cross."""
        crossings = self.crossing_frames(line)
        low, high = round(0.1 * (len(crossings) - 1)), round(0.9 * (len(crossings) - 1))
        frames = crossings[high] - crossings[low]
        seen = self.inside(box, crossings[low], crossings[high])
        return Figures((high - low) * self.fps / frames, len(seen) / (frames + 1) / area(box), seen.speed.mean())


def area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def simulate(program: Path, scene: Path, seconds: float, seed: int = 1) -> Tracks:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "tracks.txt"
        words = [program, "simulate", scene, "--seconds", seconds, "--seed", seed, "--trajectories", output]
        subprocess.run([str(word) for word in words], check=True, stdout=subprocess.DEVNULL)
        return Tracks.read(output, 10)
