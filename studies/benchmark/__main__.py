"""python -m studies.benchmark [PART ...]: run the benchmark's parts, by default all."""

import os
import platform
import sys

from studies.benchmark import engines, planning, release

PARTS = {
    part.__name__: part
    for part in (
        engines.against_itself,
        engines.against_solve,
        engines.whole_processes,
        engines.options,
        engines.beyond_poisson,
        planning.long_histories,
        planning.catalogues,
        release.against_release,
        release.planning_against_release,
    )
}

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| Work | Measured | Target | Met |\n|---|---|---|---|")
for name in sys.argv[1:] or PARTS:
    for work, figures, target, met in PARTS[name]():
        print(f"| {work} | {figures} | {target} | {'yes' if met else 'no'} |", flush=True)
