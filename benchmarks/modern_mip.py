"""Problems from MIPLIB 2017 and from energy models, for 15 seconds each."""

from collections.abc import Iterator

import lpmodel as lp
from benchmarks.instances import instances
from benchmarks.mip_race import race

TIME_LIMIT = 15.0


def cases(group: str | None = None) -> Iterator[tuple[str, lp.Problem, float | None]]:
    for instance in instances("modern-mip"):
        if group in (None, instance.group):
            yield instance.name, lp.read(instance.path).compile(), instance.objective


def run() -> dict[str, float]:
    return race(cases(), TIME_LIMIT)
