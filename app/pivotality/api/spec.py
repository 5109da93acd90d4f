"""Write the OpenAPI spec: python -m pivotality.api.spec FILE"""

import json
import sys
from pathlib import Path

from pivotality.api.app import routed_app


def spec_text() -> str:
    return json.dumps(routed_app().openapi(), indent=2, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(spec_text(), encoding="utf-8", newline="\n")
