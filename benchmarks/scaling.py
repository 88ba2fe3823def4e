"""The gain from a second core, on each kind of work. It needs two idle cores.

Run it as `python -m benchmarks.scaling [WORD...]`; the words pick rows by name.
"""

import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.data import provide
from benchmarks.reporting import PORTES, SAMPLES, machine, print_table
from benchmarks.timing import measure

_ARMA = "test arma.csv -m arma(1,1)"
_RATES = "test rates.csv --transform log,diff"
_STORES = "--by store -q -o out.csv"
_OWN_STATISTIC = f"{SAMPLES}/largest_acf.py:largest_acf"
LONG_GAIN, SHORT_GAIN = 1.6, 0.9
WORK = [
    ("ARMA(1,1), n = 1000, 50,000 replicates", f"{_ARMA} --nrep 50000", LONG_GAIN),
    ("2512 returns, 100,000 replicates", f"{_RATES} --nrep 100000", LONG_GAIN),
    ("200 series of 200, ARMA(1,1)", f"test stores_arma.parquet -m arma(1,1) {_STORES}", LONG_GAIN),
    (
        "10,000 series of 200, AR(1), 19 replicates",
        f"test stores_10k.parquet -m ar(1) --nrep 19 {_STORES}",
        LONG_GAIN,
    ),
    ("10,000 fits of ARMA(1,1)", f"fit stores_10k.parquet -m arma(1,1) {_STORES}", LONG_GAIN),
    ("A statistic of one's own", f"test lynx.csv -t {_OWN_STATISTIC} --nrep 100000", LONG_GAIN),
    ("ARMA(1,1), n = 1000, 1000 replicates", _ARMA, SHORT_GAIN),
    ("2512 returns, 1000 replicates", _RATES, SHORT_GAIN),
]


def rows(folder: Path, words: Sequence[str]) -> Iterator[list[str]]:
    for name, command, target in WORK:
        if words and not any(word in name for word in words):
            continue
        arguments = command.split()
        provide(folder, arguments)
        one, two = measure(folder, [*PORTES, *arguments], [*PORTES, *arguments, "--ncores", "2"])
        gain = one.seconds / two.seconds
        yield [name, f"{one.seconds:.2f}", f"{two.seconds:.2f}", f"{gain:.2f}×", f"{target}×"]


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        headers = ["Work", "One core, s", "Two cores, s", "Gain", "Target"]
        print_table("The gain from a second core", headers, rows(Path(scratch), sys.argv[1:]))
