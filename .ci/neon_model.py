#!/usr/bin/env python3
"""Prints llvm-mca's cycles for the compiled inner loops of the NEON kernels.

These figures are modelled, not measured: the model knows pipes, but not caches.

Usage: .ci/neon_model.py [OTHER], where OTHER is a second checkout to compare with. It needs
Debian's llvm-19, and fails if a loop is not found or a product misses its target.
"""

import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = "aarch64-unknown-linux-gnu"
ITERATIONS = 200
# The least share of the multipliers' limit that a product must reach.
PRODUCT_TARGET = 0.8

Loop = list[str]


@dataclass(frozen=True)
class Core:
    """A processor that llvm-mca has a model of."""

    name: str
    sha3: bool
    multipliers: int


CORES = [Core("neoverse-n1", False, 1), Core("neoverse-v2", True, 2)]


def count(loop: Loop, pattern: str) -> int:
    """How many instructions start with `pattern`."""
    return sum(re.match(pattern, line) is not None for line in loop)


@dataclass(frozen=True)
class Kernel:
    """An inner loop: the function that holds it, and how many units of work a pass does."""

    name: str
    function: str
    unit: str
    work: Callable[[Loop], float]


def product(name: str, function: str, sums: str) -> Kernel:
    """A product whose sums have the arrangement `sums`."""
    return Kernel(
        name, function, "multiply", lambda loop: count(loop, rf"(smlal2?|mla) v\d+\.{sums}")
    )


def butterflies(loop: Loop) -> float:
    """Registers of 16-bit butterflies that write both halves."""
    products = count(loop, r"mul v\d+\.8h")
    return products if count(loop, r"(cmh[is]|umin) v") == 3 * products else 0


KERNELS = [
    Kernel("Keccak", "keccak", "round", lambda loop: count(loop, r"(bic|bcax) v") // 25),
    product("M·v, u16", "mul_add", "4s"),
    product("Mᵀ·v, u16", "transposed_mul_add", "4s"),
    product("M·v, u32", "mul_add", "2d"),
    product("Mᵀ·v, u32", "transposed_mul_add", "2d"),
    Kernel("butterfly", "butterflies", "register", butterflies),
    Kernel("sampling", "keep_uniform", "register", lambda loop: count(loop, r"addv h")),
    Kernel("swap", "swap_where", "register", lambda loop: count(loop, r"cm(eq|tst) v\d+\.8h")),
]


def assembly(checkout: Path, label: str) -> str:
    """The kernels of `checkout`, compiled as for a release."""
    output = ROOT / "target" / "neon-model" / f"{label}.s"
    build: list[str | Path] = [ROOT / ".ci" / "with-target", TARGET, "cargo", "rustc", "--quiet"]
    build += ["--manifest-path", checkout / "kernels" / "Cargo.toml", "--release"]
    build += ["--target", TARGET, "--target-dir", output.with_suffix("")]
    subprocess.run([*build, "--", f"--emit=asm={output}", "-Ccodegen-units=1"], check=True)
    return output.read_text()


def loops(text: str, function: str) -> Iterator[Loop]:
    """Each innermost loop of the NEON instances of `function`."""
    symbol = rf"^_\w*8dispatch\w*?{len(function)}{function}\w*:$"
    for body in re.findall(rf"{symbol}(.*?)\.cfi_endproc", text, re.M | re.S):
        lines = [" ".join(line.split()) for line in body.splitlines()]
        lines = [line for line in lines if re.match(r"[a-z]|\.LBB\w+:", line)]
        labels: dict[str, int] = {}
        for end, line in enumerate(lines):
            if line.endswith(":"):
                labels[line[:-1]] = end
            elif (start := labels.get(line.split()[-1])) is not None:
                yield [line for line in lines[start : end + 1] if not line.endswith(":")]
                # Whatever jumps back further holds this loop.
                labels.clear()


def choose(text: str, kernel: Kernel, core: Core) -> Loop:
    """The loop that large inputs spend their time in: the widest, and of those the shortest."""
    found = [loop for loop in loops(text, kernel.function) if kernel.work(loop) > 0]
    with_sha3 = [loop for loop in found if count(loop, "xar")]
    found = with_sha3 if core.sha3 and with_sha3 else [x for x in found if x not in with_sha3]
    if not found:
        sys.exit(f"found no inner loop for {kernel.name} in {kernel.function}")
    return max(found, key=lambda loop: (kernel.work(loop), -len(loop)))


def cycles(text: str, kernel: Kernel, core: Core) -> float:
    """The modelled cycles for one unit of work."""
    loop = choose(text, kernel, core)
    # The model makes a store's step to the next address wait for the data, which no core does.
    source = re.sub(
        r"^(st.*\[(x\d+)\]), (#\d+)$", r"\1\nadd \2, \2, \3", "\n".join(loop), flags=re.M
    )
    model = ["llvm-mca-19", "-mtriple=aarch64", f"-mcpu={core.name}", "-mattr=+sha3"]
    model += [f"-iterations={ITERATIONS}", "-all-views=false", "-summary-view"]
    report = subprocess.run(model, input=source, text=True, stdout=subprocess.PIPE, check=True)
    total = int(report.stdout.split("Total Cycles:")[1].split()[0])
    return total / ITERATIONS / kernel.work(loop)


def main() -> None:
    """Prints a table for each core."""
    ours = assembly(ROOT, "this")
    other = assembly(Path(sys.argv[1]), "other") if len(sys.argv) > 1 else None
    missed = []
    for core in CORES:
        print(f"\nModelled cycles on {core.name}")
        for kernel in KERNELS:
            figure = cycles(ours, kernel, core)
            line = f"  {kernel.name:10} {figure:6.2f} a {kernel.unit:8}"
            if other:
                before = cycles(other, kernel, core)
                line += f"  other {before:6.2f}, {before / figure:4.2f}x"
            if kernel.unit == "multiply":
                share = 1 / (core.multipliers * figure)
                line += f"  {share:4.0%} of the multipliers' limit"
                if share < PRODUCT_TARGET:
                    missed.append(f"{kernel.name} on {core.name}")
            print(line.rstrip())
    if missed:
        sys.exit(f"below {PRODUCT_TARGET:.0%} of the multipliers' limit: {', '.join(missed)}")


if __name__ == "__main__":
    main()
