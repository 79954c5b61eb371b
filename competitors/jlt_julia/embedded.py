"""Serves jlt.jl's requests with Julia embedded through pyjulia: embedded.py JULIA.

NumPy holds the graph and the diagonal, and Julia is given their addresses. This is a process of its
own, because an embedded Julia fixes its threads and libraries as it starts, takes over signals,
and shares its LLVM with whatever else is loaded, such as Numba's.
"""

import ctypes
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

# pyjulia's own query needs a link libjulia.so, which Debian leaves out.
_QUERY = """using Libdl
println(first(filter(path -> startswith(basename(path), "libjulia.so"), Libdl.dllist())))
println(Sys.BINDIR)
println(unsafe_string(Base.JLOptions().image_file))"""


class Julia:
    def __init__(self, program: str) -> None:
        from julia.api import LibJulia

        places = subprocess.check_output([program, "--startup-file=no", "-e", _QUERY], text=True)
        self._api = LibJulia(*places.splitlines())
        self._api.init_julia()
        self._api.jl_string_ptr.argtypes = [ctypes.c_void_p]
        self._api.jl_string_ptr.restype = ctypes.c_char_p

    def evaluate(self, code: str) -> str:
        """The value as text. Julia prints its own exceptions."""
        guarded = f"try string({code}) catch e; showerror(stderr, e); rethrow() end"
        value = self._api.jl_eval_string(guarded.encode())
        if not value:
            sys.exit("\nJulia raised an exception")
        return self._api.jl_string_ptr(value).decode()


def _text(word: str) -> str:
    """A Julia expression for a word in hexadecimal."""
    return f'String(hex2bytes("{bytes.fromhex(word).hex()}"))'


def _wrapped(array: Any) -> str:
    kind = array.dtype.name.capitalize()
    return f"unsafe_wrap(Array, Ptr{{{kind}}}(UInt({array.ctypes.data})), {len(array)})"


def _answer(julia: Julia, source: str, output: str, *settings: str) -> str:
    with open(bytes.fromhex(source), "rb") as file:
        _, n, slots, weights = np.fromfile(file, np.int64, 4)
        layout: Any = [(np.int64, n + 1), (np.int32, slots), (np.float64, weights)]
        arrays = [np.fromfile(file, kind, count) for kind, count in layout]
    diagonal = np.empty(n)
    graph = f"JLT.Graph({', '.join(map(_wrapped, arrays))})"
    words = ", ".join(map(_text, settings))
    report = julia.evaluate(f"JLT.answer!({_wrapped(diagonal)}, {graph}, {words})")
    diagonal.tofile(os.fsdecode(bytes.fromhex(output)))
    return report


def main(program: str) -> None:
    julia = Julia(program)
    path = os.fsencode(Path(__file__).with_name("jlt.jl")).hex()
    julia.evaluate(f"Base.include(Main, {_text(path)})")
    print("ready", flush=True)
    for line in sys.stdin:
        print(_answer(julia, *line.split()), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
