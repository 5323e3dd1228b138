"""Print the JSON Schema of the model format.

Text editors use it to complete and check a model as you type:

  hewn schema > hewn.schema.json

and on the model's first line:

  # yaml-language-server: $schema=hewn.schema.json
"""

import json
from argparse import ArgumentParser, Namespace

from csg.document.schema import json_schema


def declare(parser: ArgumentParser) -> None:
    """It has no options."""


def run(args: Namespace) -> int:
    print(json.dumps(json_schema(), indent=2))
    return 0
