#!/usr/bin/env python3
"""Writes a plan of 50 MB in each format, and prints what `crowdtable plan` takes to understand it.

    cargo build --release && benches/large_plans.py [--program PATH] [ENDING...]

Each is a grid of rooms, with doors and furniture where the format has them. Needs Linux.
"""

import argparse
import math
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

SIZE: int = 50_000_000
ROOM_M: float = 6.0
COLUMNS: int = 50
Ring = list[tuple[float, float]]


def rooms() -> Iterator[tuple[int, float, float]]:
    for number in range(10**6):
        yield number, ROOM_M * (number % COLUMNS), ROOM_M * (number // COLUMNS)


def box(x: float, y: float, width: float, depth: float) -> Ring:
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)]


def walls(x: float, y: float) -> list[Ring]:
    return [box(x, y, ROOM_M, 0.2), box(x, y + 0.2, 0.2, ROOM_M - 0.2)]


def furniture(x: float, y: float) -> list[Ring]:
    def chair(across: float, up: float) -> Ring:
        return [(across + 0.2 * math.cos(k * math.tau / 12), up + 0.2 * math.sin(k * math.tau / 12)) for k in range(12)]

    return [chair(x + 2 + 0.6 * (k % 6), y + 2 + 0.6 * (k // 6)) for k in range(30)]


def sides(ring: Ring) -> Iterator[tuple[tuple[float, float], tuple[float, float]]]:
    return zip(ring, ring[1:] + ring[:1], strict=True)


def filled(start: str, room: Callable[[int, float, float], str], end: str) -> str:
    parts, size = [start], 0
    for number, x, y in rooms():
        parts.append(room(number, x, y))
        size += len(parts[-1])
        if size > SIZE:
            break
    return "".join(parts) + end


def dxf() -> str:
    def lines(layer: str, rings: list[Ring]) -> str:
        ends = (side for ring in rings for side in sides(ring))
        return "".join(f"0\nLINE\n8\n{layer}\n10\n{a:.6f}\n20\n{b:.6f}\n11\n{c:.6f}\n21\n{d:.6f}\n" for (a, b), (c, d) in ends)

    def room(_: int, x: float, y: float) -> str:
        swing = f"0\nARC\n8\nA-DOOR\n10\n{x + 1}\n20\n{y + 0.2}\n40\n0.9\n50\n0\n51\n90\n"
        leaf = lines("A-DOOR", [box(x + 1, y + 0.2, 0.04, 0.9)])
        return lines("A-WALL", walls(x, y)) + swing + leaf + lines("Layer 7", furniture(x, y))

    return filled("0\nSECTION\n2\nENTITIES\n", room, "0\nENDSEC\n0\nEOF\n")


def svg() -> str:
    def path(ring: Ring, style: str) -> str:
        return f'<path style="{style}" d="M{" ".join(f"{x:.5f},{y:.5f}" for x, y in ring)}Z"/>\n'

    def room(_: int, x: float, y: float) -> str:
        chairs = (path(ring, "fill:none;stroke:#888888;stroke-width:0.01") for ring in furniture(x, y))
        return "".join(path(ring, "fill:#000000") for ring in walls(x, y)) + "".join(chairs)

    return filled('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 700">', room, "</svg>")


def pdf() -> str:
    def path(ring: Ring, paint: str) -> str:
        return " ".join(f"{x:.5f} {y:.5f} {'l' if k else 'm'}" for k, (x, y) in enumerate(ring)) + f" {paint}\n"

    def room(_: int, x: float, y: float) -> str:
        return "".join(path(ring, "f") for ring in walls(x, y)) + "".join(path(ring, "s") for ring in furniture(x, y))

    content = filled("0.5 G 0.01 w\n", room, "")
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 800]/Contents 4 0 R>>",
        f"<</Length {len(content)}>>\nstream\n{content}\nendstream",
    ]
    text, table = "%PDF-1.4\n", "xref\n0 5\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    return f"{text}{table}trailer\n<</Size 5/Root 1 0 R>>\nstartxref\n{len(text)}\n%%EOF\n"


def ifc() -> str:
    def room(number: int, x: float, y: float) -> str:
        records: list[str] = []

        def add(record: str) -> str:
            name = f"#{100 + 1000 * number + len(records)}"
            records.append(f"{name}={record};\n")
            return name

        def element(kind: str, ring: Ring, low: float, high: float) -> str:
            corners = [add(f"IFCCARTESIANPOINT(({a:.6f},{b:.6f}))") for a, b in ring]
            outline = add(f"IFCPOLYLINE(({','.join(corners + corners[:1])}))")
            profile = add(f"IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{outline})")
            place = add(f"IFCAXIS2PLACEMENT3D({add(f'IFCCARTESIANPOINT((0.,0.,{low:.1f}))')},$,$)")
            solid = add(f"IFCEXTRUDEDAREASOLID({profile},{place},#3,{high - low:.1f})")
            body = add(f"IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',({solid}))")
            shape = add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({body}))")
            return add(f"{kind}('{number:011}{len(records):011}',$,'Part',$,$,#4,{shape},$,$)")

        y, floor = y - ROOM_M * (number // COLUMNS) + ROOM_M * (number // COLUMNS // 8), 3.0 * (number // COLUMNS % 8)
        south, _ = (element("IFCWALL", ring, floor, floor + 2.8) for ring in walls(x, y))
        opening = element("IFCOPENINGELEMENT", box(x + 1, y - 0.1, 0.9, 0.4), floor, floor + 2.1)
        add(f"IFCRELVOIDSELEMENT('{number:022}',$,$,$,{south},{opening})")
        element("IFCDOOR", box(x + 1, y + 0.08, 0.9, 0.04), floor, floor + 2.1)
        element("IFCSLAB", box(x, y, ROOM_M, ROOM_M), floor - 0.2, floor)
        for ring in furniture(x, y)[:12]:
            element("IFCFURNITURE", ring, floor, floor + 0.8)
        return "".join(records)

    start = """ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCDIRECTION((0.,0.,1.));#4=IFCLOCALPLACEMENT($,#2);
#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#2,$);#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#7=IFCUNITASSIGNMENT((#6));#8=IFCPROJECT('p',$,'Rooms',$,$,$,$,(#5),#7);
"""
    start += "".join(f"#{10 + k}=IFCBUILDINGSTOREY('s{k}',$,'Floor {k}',$,$,#4,$,$,.ELEMENT.,{3 * k}.);\n" for k in range(8))
    return filled(start, room, "ENDSEC;END-ISO-10303-21;\n")


def degrees(ring: Ring) -> Ring:
    return [(round(10 + x / 55800, 8), round(60 + y / 111412, 8)) for x, y in ring + ring[:1]]


def geojson() -> str:
    def feature(tags: str, ring: Ring) -> str:
        corners = [list(corner) for corner in degrees(ring)]
        return f',{{"type":"Feature","properties":{{{tags}}},"geometry":{{"type":"Polygon","coordinates":[{corners}]}}}}\n'

    def room(_: int, x: float, y: float) -> str:
        beds = (feature('"landuse":"flowerbed"', ring) for ring in furniture(x, y))
        return feature('"building":"yes"', box(x, y, 2, 4)) + "".join(beds)

    return filled('{"type":"FeatureCollection","features":[{"type":"Feature","geometry":null}', room, "]}")


def osm() -> str:
    def way(name: str, key: str, ring: Ring) -> str:
        corners = degrees(ring)[:-1]
        nodes = "".join(f'<node id="{name}{k:02}" version="1" lon="{x}" lat="{y}"/>\n' for k, (x, y) in enumerate(corners))
        path = "".join(f'<nd ref="{name}{k % len(corners):02}"/>' for k in range(len(corners) + 1))
        return f'{nodes}<way id="{name}">{path}<tag k="{key}" v="yes"/></way>\n'

    def room(number: int, x: float, y: float) -> str:
        beds = (way(f"{number + 1}{k:02}", "landuse", ring) for k, ring in enumerate(furniture(x, y)))
        return way(f"{number + 1}99", "building", box(x, y, 2, 4)) + "".join(beds)

    return filled("<osm>", room, "</osm>")


def main() -> None:
    writers = {writer.__name__: writer for writer in (dxf, ifc, svg, pdf, geojson, osm)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/crowdtable")
    parser.add_argument("endings", nargs="*", default=list(writers))
    arguments = parser.parse_args()
    for ending in arguments.endings:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"plan.{ending}")
            path.write_text(writers[ending]())
            units = ["--units", "m"] if ending in ("svg", "pdf") else []
            began = time.monotonic()
            # By way of `time`, as a child of this process would count its memory too.
            command = ["/usr/bin/time", "-f", "%M", arguments.program, "plan", str(path), *units]
            done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
            said = done.stderr.splitlines()
            print(f"{ending:8} {time.monotonic() - began:4.1f} s {int(said[-1]) // 1000:5} MB   {said[0]}", flush=True)


if __name__ == "__main__":
    main()
