"""What kernels run on: compilation, SIMD lanes, threads, MPI, memory and files."""
