"""Times a slim verification called from Python, beside the same one timed within Rust."""

import statistics
import timeit

import fdgs

fdgs.set_threads(1)
manager = fdgs.Manager(fdgs.TracerKey.generate("lp-128", depth=20).public)
key = fdgs.MemberKey.generate(manager.group)
index = manager.join(key.public)
epoch = manager.publish()
signature = key.sign(manager.witness(index), b"hello", proof="slim")

ratios = []
for _ in range(7):
    [row] = fdgs.bench("lp-128", operation="verify", proof="slim", threads=1, turns=2)
    times = timeit.repeat(lambda: epoch.verify(b"hello", signature), number=1, repeat=200)
    rust, python = row["median_seconds"], statistics.median(times)
    print(f"Rust {1000 * rust:.3f} ms, Python {1000 * python:.3f} ms")
    ratios.append(python / rust)
print(f"median ratio {statistics.median(ratios):.2f}")
