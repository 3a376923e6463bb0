"""Other programs to compare with, each in an environment of its own."""

import sys
from pathlib import Path

from benchmarks.timing import Timing, run

_CHECKOUT = Path(__file__).resolve().parents[1]

ONLY_FOCUS_COLUMNS = "--no-export-include-source-columns"

# The hashmap module alone: its prices are in memory, the points are made beforehand, and nothing is stored. It looks
# through all of a service's prices for each point, so the prices are spread over services of ten, which suits it.
_CLOUDKITTY = """
import datetime, decimal, sys, time
from cloudkitty import dataframe
from cloudkitty.rating import hash

series, hours, prices = map(int, sys.argv[1:])
services = max(1, prices // 10)
rater = hash.HashMap.__new__(hash.HashMap)
mappings = {f"tenant-{n}": {"type": "flat", "cost": decimal.Decimal("0.004")} for n in range(10)}
fields = {"tenant": {"mappings": {"_DEFAULT_": mappings}, "thresholds": {}}}
rater._entries = {f"service-{n}": {"mappings": {}, "thresholds": {}, "fields": fields} for n in range(services)}
frame = dataframe.DataFrame(datetime.datetime(2026, 3, 1), datetime.datetime(2026, 3, 1, 1))
for n in range(series):
    point = dataframe.DataPoint("MiB", f"{n + 1}.25", 0, {"tenant": f"tenant-{n % 10}"}, {"namespace": f"ns-{n}"})
    frame.add_point(point, f"service-{n % services}")
start = time.perf_counter()
for _ in range(hours):
    rated = rater.process(frame)
print(time.perf_counter() - start)
assert all(point.price > 0 for _, point in rated.iterpoints())
"""


def _environment(name: str, *requirements: str) -> Path:
    folder = _CHECKOUT / f".venv-{name}"
    if not (folder / ".installed").exists():
        run(sys.executable, "-m", "venv", folder)
        run(folder / "bin" / "pip", "install", "--quiet", *requirements)
        (folder / ".installed").touch()
    return folder / "bin"


def cloudkitty_rating(series: int, hours: int, prices: int) -> Timing:
    program = _environment("cloudkitty", "cloudkitty==25.0.0") / "python"
    return Timing(float(run(program, "-c", _CLOUDKITTY, series, hours, prices)[1]))


def focus_converter(source: Path, folder: Path, *flags: str) -> Timing:
    programs = _environment("focus-converter", "focus-converter==1.0.0", "multimethod<2", "numpy<2", "click<8.2")
    options = ["--provider", "aws-cur", "--data-format", "csv", "--data-path", source, "--export-path", f"{folder}/"]
    return run(programs / "focus-converter", "convert", *options, *flags)[0]
