"""Drives the table with python-tuio, and follows it with python-tuio, on loopback. It needs a display."""

import contextlib
import io
import json
import math
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from pythontuio import Object, TuioClient, TuioServer

HOST = "127.0.0.1"
PATIENCE_S = 40
MODELS = 30
SCENE = """format = 1
scale = 50
floor = [[0, 0], [40, 0], [40, 20], [0, 20]]
[[goal]]
name = "east"
outline = [[39, 0], [40, 0], [40, 20], [39, 20]]
[[entrance]]
name = "west"
outline = [[0, 0], [1, 0], [1, 20], [0, 20]]
"""
PIECE = '[[piece]]\nname = "m{0}"\nmarker = {0}\nmarker_mm = 40\nsize_mm = [60, 60]\nheight_mm = 20\n'

results: list[bool] = []


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def expect(what: str, holds: Callable[[], bool], meanwhile: Callable[[], None] = lambda: None) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not (held := holds()) and time.monotonic() < deadline:
        meanwhile()
        time.sleep(0.04)
    results.append(held)
    print("ok    " if held else "FAILED", what, file=sys.__stdout__)


@contextlib.contextmanager
def table(folder: str, scene: str, words: str) -> Iterator[TuioClient]:
    """Runs the program, with a client that listens to it."""
    Path(folder, "scene.toml").write_text(scene)
    client = TuioClient((HOST, free_port()))
    threading.Thread(target=client.start, daemon=True).start()
    command = [str(Path(sys.argv[1]).resolve()), *words.split(), "--tuio-out", str(client.server_address[1])]
    with subprocess.Popen(command, cwd=folder) as program:
        try:
            yield client
        finally:
            program.terminate()


def poses(side: TuioClient | TuioServer) -> dict[int, tuple[float, float, float]]:
    return {each.class_id: (*each.position, each.angle) for each in side.objects}


def check_out(folder: str) -> None:
    """The virtual camera sees two models, one to the right of and above the other."""
    scene = SCENE + PIECE.format(3) + "at = [10, 5, 0]\n" + PIECE.format(4) + "at = [30, 15, 90]\n"
    with table(folder, scene, "demo scene.toml --headless --seconds 60") as client:
        expect("out: both models arrive with their markers' numbers", lambda: set(poses(client)) == {3, 4})
        low, high = (poses(client).get(marker, (0, 0, 0)) for marker in (3, 4))
        expect("out: x runs right and y down", lambda: low[0] + 0.2 < high[0] and high[1] + 0.2 < low[1])
        expect("out: the floor's middle is at 0.5, 0.5", lambda: all(abs(low[axis] + high[axis] - 1) < 0.005 for axis in (0, 1)))
        expect("out: the angle is clockwise radians", lambda: abs(high[2] - 1.5 * math.pi) < 0.03)


def check_in(folder: str) -> None:
    port, events = free_port(), Path(folder, "events.jsonl")
    server = TuioServer(HOST, port)
    for marker in range(MODELS):
        model = Object(100 + marker)
        model.class_id, model.position, model.angle = marker, (0.2 + marker % 6 / 10, 0.3 + marker // 6 / 10), 0.5
        server.objects.append(model)

    def pieces() -> dict[str, dict[str, float]]:
        lines = events.read_text().split("\n")[:-1] if events.exists() else []
        return {piece["name"]: piece for piece in json.loads(lines[-1])["pieces"]} if lines else {}

    def is_echoed(client: TuioClient) -> bool:
        sent, heard = poses(server), poses(client)
        return sent.keys() == heard.keys() and all(math.dist(sent[marker], heard[marker]) < 2e-3 for marker in sent)

    scene = SCENE + "".join(PIECE.format(marker) for marker in range(MODELS))
    with table(folder, scene, f"run scene.toml --tuio-in {port} --events {events.name} --no-record --seconds 200") as client:
        expect("in: every object is a piece", lambda: len(pieces()) == MODELS, server.send_bundle)
        first, last = pieces()["m0"], pieces()[f"m{MODELS - 1}"]
        expect("in: x runs right and y down", lambda: first["x_mm"] < last["x_mm"] and first["y_mm"] > last["y_mm"])
        expect("in: the angle is clockwise radians", lambda: abs((first["angle_deg"] + math.degrees(0.5) + 180) % 360 - 180) < 0.1)
        expect("through: split bundles bring all poses back", lambda: is_echoed(client), server.send_bundle)
        with socket.socket(type=socket.SOCK_DGRAM) as other:
            other.sendto(b"#bundle\0cut", (HOST, port))
        server.objects[0].position = (0.9, 0.1)
        del server.objects[10:]
        expect("through: a move and removals follow a malformed packet", lambda: is_echoed(client), server.send_bundle)


if __name__ == "__main__":
    # python-tuio prints a line for every bundle.
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        check_out(scratch)
        check_in(scratch)
    print(f"{sum(results)} passed, {results.count(False)} failed")
    sys.exit(not all(results))
