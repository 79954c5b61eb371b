"""One rank of the MPI benchmark: python -m benchmarks.mpi_rank METHOD GRAPH EPSILON SEED.

An epsilon of 0 stands for none.
"""

import sys

from forest_closeness.runtime import mpi

from .graphs import load
from .timing import measure

if __name__ == "__main__":
    comm = mpi.world()
    with mpi.abort_on_error(comm):
        method, name, epsilon, seed = sys.argv[1:]
        _, own, _ = measure(
            method, load(name), int(seed), epsilon=float(epsilon) or None, comm=comm
        )
        seconds = max(comm.allgather(own))
    if comm.rank == 0:
        print(seconds)
