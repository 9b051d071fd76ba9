"""Prints src/formats/part21/syntax/entities.txt, from the EXPRESS schemas in the folder that is named."""

import re
import sys
from pathlib import Path

# Where two schemas declare one entity, the first counts.
SCHEMAS = ["ap242_mim.exp", "ap214e3.exp", "pdm_schema_12.exp", "ap203.exp"]

PREAMBLE = """\
# The entities of AP242, AP214, AP203 and the PDM Schema. Made by tests/interop/entity_table.py.
# name : supertypes : own explicit attributes, in the order of ISO 10303-21
file_description::description implementation_level
file_name::name time_stamp author organization preprocessor_version originating_system authorization
file_schema::schema_identifiers
# From the drafts of AP214, which some exporters still write.
product_type:product_related_product_category:
"""


def declarations(schema: str) -> dict[str, tuple[list[str], list[str]]]:
    """The supertypes and the own explicit attributes of each entity."""
    schema = re.sub(r"\(\*.*?\*\)|--[^\n]*", " ", schema.lower(), flags=re.DOTALL)
    found = {}
    for name, head, body in re.findall(r"\bentity\s+(\w+)([^;]*);(.*?)\bend_entity\b", schema, re.DOTALL):
        subtype_of = re.search(r"subtype\s+of\s*\(([^)]*)\)", head)
        explicit = re.split(r"\b(?:derive|inverse|unique|where)\b", body)[0]
        lists = [line.split(":")[0] for line in explicit.split(";") if "\\" not in line]
        found[name] = (
            re.findall(r"\w+", subtype_of[1]) if subtype_of else [],
            re.findall(r"\w+", " ".join(lists)),
        )
    return found


def table(folder: Path) -> str:
    entities: dict[str, tuple[list[str], list[str]]] = {}
    for schema in SCHEMAS:
        for name, declaration in declarations((folder / schema).read_text("latin-1")).items():
            entities.setdefault(name, declaration)
    rows = (f"{name}:{' '.join(above)}:{' '.join(own)}\n" for name, (above, own) in sorted(entities.items()))
    return PREAMBLE + "".join(rows)


if __name__ == "__main__":
    print(table(Path(sys.argv[1])), end="")
