"""The product structure as Part 21: plain, with changes, or rich."""

from pathlib import Path
from random import Random

from .part21 import Shapes, Writer, real, writing
from .structure import BRANCHES, Item, is_changed, structure

VARIANTS = ("plain", "changes", "rich")
MATERIALS = ("S235JR", "42CrMo4", "AlMg3", "PA66", "CuZn37")


class Details:
    """A shape, a mass and a material for each item, and a placement for each usage."""

    def __init__(self, writer: Writer, seed: int) -> None:
        self._add = writer.add
        self._random = Random(seed)
        self._shapes = Shapes(writer)
        self._kilogram = writer.add("(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.))")

    def describe(self, definition: str) -> None:
        self._shapes.shape(definition)
        mass = f"MASS_MEASURE({real(self._random.randrange(1, 50_000) / 1000)})"
        self._property(definition, "mass", f"MEASURE_REPRESENTATION_ITEM('mass',{mass},{self._kilogram})")
        grade = self._random.choice(MATERIALS)
        self._property(definition, "grade", f"DESCRIPTIVE_REPRESENTATION_ITEM('grade','{grade}')")

    def place(self, usage: str, parent: str, child: str) -> None:
        x, y, z = (self._random.randrange(-50_000, 50_000) / 100 for _ in range(3))
        self._shapes.place(usage, parent, child, (x, y, z))

    def _property(self, definition: str, name: str, value: str) -> None:
        described = self._add(f"PROPERTY_DEFINITION('{name}',$,{definition})")
        values = self._add(f"REPRESENTATION('{name}',({self._add(value)}),{self._shapes.context})")
        self._add(f"PROPERTY_DEFINITION_REPRESENTATION({described},{values})")


def _change(writer: Writer, id: str, version: str) -> None:
    add = writer.add
    request = add(f"VERSIONED_ACTION_REQUEST('CR-{id}','1','technical improvement','Wears too fast')")
    add(f"ACTION_REQUEST_STATUS('resolved',{request})")
    add(f"APPLIED_ACTION_REQUEST_ASSIGNMENT({request},({version}))")
    order = add(f"ACTION_DIRECTIVE('CO-{id}','design change','','',({request}))")
    method = add(f"ACTION_METHOD('Harden {id}',$,'','')")
    activity = add(f"DIRECTED_ACTION('design change',$,{method},{order})")
    add(f"APPLIED_ACTION_ASSIGNMENT({activity},({version}))")


def write_assembly(
    path: Path, modules: int, variant: str = "plain", seed: int = 1, branches: int = BRANCHES
) -> None:
    with writing(path) as writer:
        details = Details(writer, seed) if variant == "rich" else None
        definitions: dict[str, str] = {}
        for element in structure(modules, seed, branches):
            if isinstance(element, Item):
                version, definition = writer.part(element.id, element.name)
                definitions[element.id] = definition
                if details:
                    details.describe(definition)
                if variant != "plain" and is_changed(element.id):
                    _change(writer, element.id, version)
            else:
                parent, child = definitions[element.parent], definitions[element.child]
                usage = writer.usage(element.id, element.name, parent, child)
                if details:
                    details.place(usage, parent, child)
