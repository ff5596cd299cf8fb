"""Sweeps the security level, and plots each proof system's signature size against hardness.

It needs pandas and matplotlib. Usage: python sweep.py [PICTURE]
"""

import sys

import matplotlib.pyplot as plt
import pandas as pd

import fdgs

LEVELS = range(96, 257, 32)
PROOFS = ["stern", "compact", "slim"]

sets = [fdgs.search(level, proof="slim", scheme="lindner-peikert") for level in LEVELS]
table = pd.json_normalize(fdgs.summaries(sets, depth=20))
sizes = [f"sizes.{proof}.signature" for proof in PROOFS]
print(table[["security", "modulus", "weakest_bits", *sizes]].round().to_string(index=False))

figure, axes = plt.subplots(layout="constrained")
for proof, size in zip(PROOFS, sizes):
    axes.semilogy(table["weakest_bits"], table[size] / 1000, "o-", label=proof)
axes.set(
    title="A signature for a million members",
    xlabel="log₂ of the cost of the cheapest attack estimated",
    ylabel="kB",
)
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "sweep.png")
