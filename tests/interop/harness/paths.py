"""Where the project and the shared material are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared"
CORPUS = SHARED / "corpus"
STANDARD_SCHEMA = SHARED / "reference/plm.xsd"
EXTENDED_SCHEMA = ROOT / "xsd/extension_model.xsd"
