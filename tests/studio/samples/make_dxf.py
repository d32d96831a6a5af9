"""Writes the DXF samples beside it with ezdxf, or with `--large FILE` a plan of 50,000 segments."""

import sys
from pathlib import Path

import ezdxf
from ezdxf.document import Drawing
from ezdxf.math import Matrix44

EAST, NORTH = 512_345.0, 5_412_345.0


def site(version: str) -> Drawing:
    """A hall of 40 by 20 m with a half-round end, in millimetres at survey coordinates."""
    drawing = ezdxf.new(version, units=ezdxf.units.MM)
    space = drawing.modelspace()
    floor, walls = {"layer": "Site$Floor"}, {"layer": "Site$Walls$Inner"}
    space.add_line((0, 0), (40, 0), floor)
    space.add_line((0, 20), (40, 20), floor)
    space.add_line((0, 20), (0, 0.005), floor)
    space.add_arc((40, 10), 10, -90, 90, dxfattribs=floor)
    space.add_circle((44, 10), 2, floor)
    space.add_lwpolyline([(20, 0), (20, 8)], dxfattribs=walls)
    space.add_lwpolyline([(20, 12), (20, 20)], dxfattribs=walls | {"const_width": 0.6})
    space.add_lwpolyline([(5, 2, 1), (7, 2, 0)], "xyb", close=True, dxfattribs=walls)
    space.add_ellipse((10, 17), (2, 0), 0.5, dxfattribs=walls)
    space.add_circle((-30, 17), 1, walls | {"extrusion": (0, 0, -1)})
    ring = [(35, 2), (36, 2), (36, 3), (36, 4), (35, 4), (34, 4), (34, 3), (34, 2), (35, 2)]
    weights = [1.0, 0.5**0.5] * 4 + [1.0]
    knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    space.add_rational_spline(ring, weights, 2, knots, walls)
    edge = space.add_hatch(dxfattribs=walls).paths.add_edge_path()
    edge.add_line((25, 2), (25, 4))
    edge.add_arc((25, 2), 2, 0, 90, ccw=False)
    edge.add_line((27, 2), (25, 2))
    drawing.blocks.new("post", base_point=(1, 1)).add_polyline2d([(1, 1), (2, 1), (2, 1.5), (1, 1.5)], close=True)
    drawing.blocks.new("turned").add_blockref("post", (0, 0), {"rotation": 90})
    space.add_blockref("turned", (10, 5), walls | {"xscale": -1}).grid((1, 3), (1000, 2000))
    space.add_point((1, 1), walls)
    space.add_line((500, 0), (510, 0), walls)
    space.add_text("Hall", dxfattribs={"layer": "Notes"})
    space.add_line((0.5, 8), (0.5, 12), {"layer": "入口"})
    space.add_mtext(r"{\fArial|b1;西口}", {"layer": "入口", "insert": (1, 10)})
    for y in (1, 17):
        space.add_solid([(38, y), (40, y), (38, y + 2), (40, y + 2)], {"layer": "Exit"})
    to_survey = Matrix44.translate(EAST, NORTH, 0) @ Matrix44.scale(1000)
    for entity in space:
        entity.transform(to_survey)
    return drawing


def large() -> Drawing:
    """A market of 6,250 stalls in rows, each of eight loose lines."""
    drawing = ezdxf.new(units=ezdxf.units.M)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (260, 0), (260, 140), (0, 140)], close=True, dxfattribs={"layer": "floor"})
    space.add_line((1, 10), (1, 130), {"layer": "entrances"})
    space.add_line((259, 10), (259, 130), {"layer": "goals"})
    stall = [(0.2, 0), (0.7, 0), (0.9, 0.2), (0.9, 0.7), (0.7, 0.9), (0.2, 0.9), (0, 0.7), (0, 0.2)]
    for index in range(6250):
        corners = [(5 + index % 125 * 2 + x, 3 + index // 125 * 2.7 + y) for x, y in stall]
        for start, end in zip(corners, corners[1:] + corners[:1]):
            space.add_line(start, end, {"layer": "walls"})
    return drawing


if __name__ == "__main__":
    if sys.argv[1:2] == ["--large"]:
        large().saveas(sys.argv[2])
    else:
        here = Path(__file__).parent
        site("R2018").saveas(here / "site.dxf")
        site("R2018").saveas(here / "site-binary.dxf", fmt="bin")
        japanese = site("R2000")
        japanese.encoding = "cp932"
        japanese.saveas(here / "site-shift-jis.dxf")
