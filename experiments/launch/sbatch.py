"""Stands in for `sbatch` while SimExPal submits: sbatch.py SBATCH FOLDER ARGUMENTS...

SimExPal needs the output to be exactly "Submitted batch job N", and fails an assertion on a
refusal. So this passes on the number alone, and leaves in FOLDER the job's cluster, if sbatch
names one, or else the words of the refusal.
"""

import re
import subprocess
import sys
from pathlib import Path

REFUSAL = "refusal"


def main(sbatch: str, folder: Path, arguments: list[str]) -> int:
    done = subprocess.run([sbatch, *arguments], capture_output=True, text=True, errors="replace")
    spoken = re.search(r"Submitted batch job (\d+)(?: on cluster (\S+))?", done.stdout)
    accepted = spoken or re.search(r"^(\d+)(?:;(\S+))?$", done.stdout, re.M)  # --parsable
    if not accepted:
        words = " ".join((done.stderr + done.stdout).split())
        (folder / REFUSAL).write_text(words or f"it ended with status {done.returncode}")
        return 1
    if accepted[2]:
        (folder / f"{accepted[1]}.cluster").write_text(accepted[2])
    print("Submitted batch job", accepted[1])
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:]))
