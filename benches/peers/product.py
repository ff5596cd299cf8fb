"""Times one matrix product for each line of input. Usage: product.py Q ROWS COLUMNS VECTORS.

Only the product is timed: dgemm gets its doubles for free, and does not reduce its result.
"""

import sys
import time
from collections.abc import Callable

import flint
import numpy


def main() -> None:
    modulus, rows, columns, vectors = map(int, sys.argv[1:])
    random = numpy.random.default_rng(1)
    shapes = [(rows, columns), (columns, vectors)]
    factors = [random.integers(modulus, size=shape) for shape in shapes]
    doubles = [factor.astype(numpy.float64) for factor in factors]
    residues = [flint.nmod_mat(factor.tolist(), modulus) for factor in factors]
    flint.ctx.threads = 1
    products: dict[str, Callable[[], object]] = {
        "dgemm": lambda: doubles[0] @ doubles[1],
        "nmod_mat_mul": lambda: residues[0] * residues[1],
    }

    blas = numpy.show_config(mode="dicts")["Build Dependencies"]["blas"]
    for request in map(str.strip, sys.stdin):
        if request == "versions":
            print(f"{blas['name']} {blas['version']}, python-flint {flint.__version__}", flush=True)
        else:
            start = time.perf_counter()
            products[request]()
            print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
