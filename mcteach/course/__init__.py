"""Running the course: the command line, the student's work folder and the notebook build."""

import sys

# jsonschema's optional check of "iri" strings, which Jupyter's schemas don't have, spends seconds
# building a parser on import. None makes the import fail, which jsonschema allows for.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
