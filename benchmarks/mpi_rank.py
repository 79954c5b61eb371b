"""One rank of the MPI benchmark: python -m benchmarks.mpi_rank GRAPH EPSILON."""

import sys

from forest_closeness.runtime import mpi

from .graphs import load
from .timing import measure_once

if __name__ == "__main__":
    comm = mpi.world()
    with mpi.abort_on_error(comm):
        own = measure_once("ust", load(sys.argv[1]), epsilon=float(sys.argv[2]), comm=comm)
        seconds = max(comm.allgather(own.seconds))
    if comm.rank == 0:
        print(seconds)
