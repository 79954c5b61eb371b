"""The process that SimExPal starts for one run: python -m experiments.run RECORD_PATH."""

import sys
from pathlib import Path

from .launch import lifetime

if __name__ == "__main__":
    is_rank = "--rank" in sys.argv
    lifetime.die_with_parent()
    if not is_rank:
        lifetime.take_children_along()

    with lifetime.lasting_imports():
        from .launch.execution import execute

    sys.exit(execute(Path(sys.argv[1]), is_rank))
