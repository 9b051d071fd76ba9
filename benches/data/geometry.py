"""A file that is nearly all B-rep, as a CAD system exports it: one assembly of coloured solids.

Each solid is a closed prism whose sides are planes, cylinders and B-spline surfaces. By number, a third of
the entities are points, a third are edges, and most others are directions, vertices and axis systems.
"""

from math import cos, dist, sin, tau
from pathlib import Path
from random import Random

from .part21 import Point, Shapes, Writer, real, triple, writing

DISTINCT_SOLIDS = 16
UP: Point = (0, 0, 1)


class Prism:
    """The text of a solid with its entity numbers left open, which makes a copy cheap."""

    def __init__(self, random: Random) -> None:
        self._lines: list[str] = []
        self._radius, self._height = random.uniform(20, 200), random.uniform(5, 100)
        sides = random.randrange(100, 400)
        self._step = tau / sides
        bottom, top = (
            [self._add(f"VERTEX_POINT('',{self._point(self._rim(side, z))})") for side in range(sides)]
            for z in (0, self._height)
        )
        uprights = [self._edge(bottom[side], top[side], self._upright(side)) for side in range(sides)]
        faces, lower, upper = [], [], []
        for side in range(sides):
            after = (side + 1) % sides
            kind = random.choices((self._flat, self._round, self._freeform), (1, 5, 4))[0]
            below, above, surface = kind(side)
            lower.append(self._edge(bottom[side], bottom[after], below))
            upper.append(self._edge(top[side], top[after], above))
            faces.append(self._face(surface, [lower[-1], uprights[after]], [upper[-1], uprights[side]]))
        floor = self._add(f"PLANE('',{self._axes((0, 0, 0), (0, 0, -1))})")
        roof = self._add(f"PLANE('',{self._axes((0, 0, self._height))})")
        faces += [self._face(floor, [], lower[::-1]), self._face(roof, upper, [])]
        shell = self._add(f"CLOSED_SHELL('',({','.join(faces)}))")
        self._add(f"MANIFOLD_SOLID_BREP('Body',{shell})")
        self._text = "".join(self._lines)

    def write(self, writer: Writer) -> str:
        first = writer.count + 1
        writer.count += len(self._lines)
        writer.out.write(self._text.format(*map(str, range(first, writer.count + 1))))
        return f"#{writer.count}"

    def _add(self, entity: str) -> str:
        reference = f"#{{{len(self._lines)}}}"
        self._lines.append(f"{reference}={entity};\n")
        return reference

    def _rim(self, side: float, z: float, scale: float = 1) -> Point:
        radius, angle = self._radius * scale, side * self._step
        return radius * cos(angle), radius * sin(angle), z

    def _point(self, point: Point, name: str = "") -> str:
        return self._add(f"CARTESIAN_POINT('{name}',{triple(point)})")

    def _direction(self, direction: Point) -> str:
        return self._add(f"DIRECTION('',{triple(direction)})")

    def _axes(self, origin: Point, axis: Point = UP) -> str:
        return self._add(f"AXIS2_PLACEMENT_3D('',{self._point(origin)},{self._direction(axis)},$)")

    def _line(self, start: Point, end: Point) -> str:
        x, y, z = ((b - a) / dist(start, end) for a, b in zip(start, end, strict=True))
        vector = self._add(f"VECTOR('',{self._direction((x, y, z))},1.)")
        return self._add(f"LINE('',{self._point(start)},{vector})")

    def _upright(self, side: int) -> str:
        if side % 2:
            return self._line(self._rim(side, 0), self._rim(side, self._height))
        points = ",".join(self._point(self._rim(side, self._height * n / 3), "Control") for n in range(4))
        return self._add(
            f"B_SPLINE_CURVE_WITH_KNOTS('',3,({points}),.UNSPECIFIED.,.F.,.U.,(4,4),"
            f"(0.,{real(self._height)}),.UNSPECIFIED.)"
        )

    # Each kind of side gives its lower curve, its upper curve and its surface.

    def _flat(self, side: int) -> tuple[str, str, str]:
        below, above = (self._line(self._rim(side, z), self._rim(side + 1, z)) for z in (0, self._height))
        normal = self._rim(side + 0.5, 0, 1 / self._radius)
        return below, above, self._add(f"PLANE('',{self._axes(self._rim(side, 0), normal)})")

    def _round(self, _side: int) -> tuple[str, str, str]:
        radius = real(self._radius)
        below, above = (self._add(f"CIRCLE('',{self._axes((0, 0, z))},{radius})") for z in (0, self._height))
        return below, above, self._add(f"CYLINDRICAL_SURFACE('',{self._axes((0, 0, 0))},{radius})")

    def _freeform(self, side: int) -> tuple[str, str, str]:
        def controls(z: float) -> list[str]:
            bulge = self._rim(side + 0.5, z, 1.01)
            return [
                self._point(point, "Control") for point in (self._rim(side, z), bulge, self._rim(side + 1, z))
            ]

        weight = real(cos(self._step / 2))
        below, above = (
            self._add(
                f"(BOUNDED_CURVE()B_SPLINE_CURVE(2,({','.join(controls(z))}),.UNSPECIFIED.,.F.,.U.)"
                "B_SPLINE_CURVE_WITH_KNOTS((3,3),(0.,1.),.UNSPECIFIED.)CURVE()GEOMETRIC_REPRESENTATION_ITEM()"
                f"RATIONAL_B_SPLINE_CURVE((1.,{weight},1.))REPRESENTATION_ITEM(''))"
            )
            for z in (0, self._height)
        )
        net = ",".join(f"({a},{b})" for a, b in zip(controls(0), controls(self._height), strict=True))
        surface = self._add(
            f"(BOUNDED_SURFACE()B_SPLINE_SURFACE(2,1,({net}),.UNSPECIFIED.,.F.,.F.,.U.)"
            "B_SPLINE_SURFACE_WITH_KNOTS((3,3),(2,2),(0.,1.),(0.,1.),.UNSPECIFIED.)"
            f"GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_SURFACE(((1.,1.),({weight},{weight}),(1.,1.)))"
            "REPRESENTATION_ITEM('')SURFACE())"
        )
        return below, above, surface

    def _edge(self, start: str, end: str, curve: str) -> str:
        return self._add(f"EDGE_CURVE('',{start},{end},{curve},.T.)")

    def _face(self, surface: str, forward: list[str], backward: list[str]) -> str:
        edges = [
            self._add(f"ORIENTED_EDGE('',*,*,{edge},{sense})")
            for run, sense in ((forward, ".T."), (backward, ".F."))
            for edge in run
        ]
        loop = self._add(f"EDGE_LOOP('',({','.join(edges)}))")
        bound = self._add(f"FACE_OUTER_BOUND('',{loop},.T.)")
        return self._add(f"ADVANCED_FACE('',({bound}),{surface},.T.)")


def _paint(writer: Writer, solid: str, context: str, random: Random) -> None:
    style = writer.add(f"COLOUR_RGB('',{','.join(real(random.randrange(11) / 10) for _ in range(3))})")
    for wrapper in (
        "FILL_AREA_STYLE_COLOUR('',{})",
        "FILL_AREA_STYLE('',({}))",
        "SURFACE_STYLE_FILL_AREA({})",
        "SURFACE_SIDE_STYLE('',({}))",
        "SURFACE_STYLE_USAGE(.BOTH.,{})",
        "PRESENTATION_STYLE_ASSIGNMENT(({}))",
        f"STYLED_ITEM('',({{}}),{solid})",
        f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{context})",
    ):
        style = writer.add(wrapper.format(style))


def write_geometry(path: Path, megabytes: int, seed: int = 1) -> None:
    random = Random(seed)
    prisms = [Prism(random) for _ in range(min(DISTINCT_SOLIDS, megabytes))]
    with writing(path) as writer:
        shapes = Shapes(writer)
        _, root = writer.part("G", "Geometry")
        shapes.shape(root)
        number = 0
        while writer.out.tell() < megabytes * 1_000_000:
            number += 1
            solid = random.choice(prisms).write(writer)
            _, part = writer.part(f"G-{number}", f"Solid {number}")
            shapes.shape(part, solid)
            _paint(writer, solid, shapes.context, random)
            usage = writer.usage(f"G/{number}", "", root, part)
            shapes.place(usage, root, part, (number % 50 * 400, number // 50 * 400, 0))
