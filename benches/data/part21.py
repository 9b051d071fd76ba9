"""Writes the entities that all generated files have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

HEAD = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('Generated for the benchmark'),'2;1');
FILE_NAME('generated.stp','2026-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }'));
ENDSEC;
DATA;
"""
TAIL = "ENDSEC;\nEND-ISO-10303-21;\n"
VERSION_DESCRIPTION = "First release for production"

Point = tuple[float, float, float]


def real(value: float) -> str:
    mantissa, _, exponent = f"{value:.12G}".partition("E")
    return mantissa + ("" if "." in mantissa else ".") + (f"E{exponent}" if exponent else "")


def triple(point: Point) -> str:
    return f"({','.join(map(real, point))})"


class Writer:
    """Numbers entities as it writes them. Each method returns references, such as `#12`."""

    def __init__(self, out: TextIO) -> None:
        self.out = out
        self.count = 0
        application = self.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
        protocol = f"'international standard','automotive_design',2010,{application}"
        self.add(f"APPLICATION_PROTOCOL_DEFINITION({protocol})")
        self._product_context = self.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        self._view_context = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")

    def add(self, entity: str) -> str:
        self.count += 1
        reference = f"#{self.count}"
        self.out.write(f"{reference}={entity};\n")
        return reference

    def part(self, id: str, name: str) -> tuple[str, str]:
        """An item of the category `part`. Returns its version and its definition."""
        product = self.add(f"PRODUCT('{id}','{name}',$,({self._product_context}))")
        self.add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('A','{VERSION_DESCRIPTION}',{product})")
        return version, self.add(f"PRODUCT_DEFINITION('design',$,{version},{self._view_context})")

    def usage(self, id: str, name: str, parent: str, child: str) -> str:
        return self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{id}','{name}',$,{parent},{child},$)")

    def link(self, definition: str, file_name: str) -> None:
        """Says that another file holds what is below the definition."""
        kind = self.add("DOCUMENT_TYPE('geometry')")
        file = self.add(f"DOCUMENT_FILE('{file_name}','',$,{kind},'',$)")
        self.add(f"DOCUMENT_REPRESENTATION_TYPE('digital',{file})")
        reference = self.add(f"APPLIED_DOCUMENT_REFERENCE({file},'',({definition}))")
        role = self.add("OBJECT_ROLE('mandatory',$)")
        self.add(f"ROLE_ASSOCIATION({role},{reference})")


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    with path.open("w", encoding="ascii", buffering=1 << 20) as out:
        out.write(HEAD)
        yield Writer(out)
        out.write(TAIL)


class Shapes:
    """Gives definitions a shape, and places them in each other."""

    def __init__(self, writer: Writer) -> None:
        self._add = add = writer.add
        length = add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
        angle = add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
        self.context = add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle}))"
            "REPRESENTATION_CONTEXT('','3D'))"
        )
        self._axes = ",".join([add("DIRECTION('',(0.,0.,1.))"), add("DIRECTION('',(1.,0.,0.))")])
        self._origin = self._at((0, 0, 0))
        self._shapes: dict[str, str] = {}

    def shape(self, definition: str, solid: str | None = None) -> None:
        kind = "ADVANCED_BREP_SHAPE_REPRESENTATION" if solid else "SHAPE_REPRESENTATION"
        items = f"{self._origin},{solid}" if solid else self._origin
        shape = self._shapes[definition] = self._add(f"{kind}('',({items}),{self.context})")
        described = self._add(f"PRODUCT_DEFINITION_SHAPE('',$,{definition})")
        self._add(f"SHAPE_DEFINITION_REPRESENTATION({described},{shape})")

    def place(self, usage: str, parent: str, child: str, location: Point) -> None:
        motion = self._add(f"ITEM_DEFINED_TRANSFORMATION('',$,{self._origin},{self._at(location)})")
        relationship = self._add(
            f"(REPRESENTATION_RELATIONSHIP('',$,{self._shapes[child]},{self._shapes[parent]})"
            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({motion})SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
        described = self._add(f"PRODUCT_DEFINITION_SHAPE('',$,{usage})")
        self._add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{described})")

    def _at(self, location: Point) -> str:
        point = self._add(f"CARTESIAN_POINT('',{triple(location)})")
        return self._add(f"AXIS2_PLACEMENT_3D('',{point},{self._axes})")
