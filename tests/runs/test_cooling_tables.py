"""Cooling tables, as people keep them."""

import numpy as np
import pytest

GAS = """[problem] name = uniform
[mesh] cells = 2
[cooling] table = table.txt
[time] end = 0.5"""

CGS = {"units__length": 3e18, "units__density": 1e-26, "units__velocity": 1e7}
CGS |= {"units__mean_molecular_weight": 0.6, "cooling__densities": "particles"}
PLAIN = {"cooling__table_logs": "neither"}

# Each says that Lambda = T.
FORMS = {
    "plain": ("-1.5 -1.5\n0.5 0.5\n", {}),
    "windows": ("\ufeff# log T, log Λ\r\n-1.5,-1.5\r\n\r\n0.5,0.5", {}),
    "numbers in titles": ("Table 2\nSchure 2009\nMetallicity,1.0\n2009 data\n-1.5 -1.5\n.5 .5", {}),
    "ragged, as Cloudy's": (
        "#depth\tT\tL\n1\t-1.5\t-1.5\tH FF 0.0\t0.7\n1\t.5\t.5\tO  3 5007\t0.5\tFe 2\t0.1",
        {"cooling__table_columns": (2, 3)},
    ),
    "labelled": ("gas T L\nCIE -1.5 -1.5\nCIE .5 .5", {"cooling__table_columns": (2, 3)}),
    "markdown": ("| T | L |\n|---|---|\n| -1.5 | -1.5 |\n| 0.5 | 0.5 |\n", {}),
    "three decimals": ("-1,500;-1,500\n0,500;0,500\n", {}),
    "scaled": ("-3.5 1.5\n-1.5 3.5\n", {"cooling__table_scale": (100, 1e-3)}),
    "titled": ("Table 2. Z = 1\n2\nlogT | logL\n--- | ---\n-1.5 | -1.5 # low\n.5 | .5\nEnd", {}),
    "spreadsheet": ('"T";"L";\n-1,5;"-1,5";\n;;\n0,5;0,5;\n', {}),
    "decimal commas": ("-1,5 -1,5\n0,5 0,5\n", {}),
    "falling, in Fortran": ("5.0D-01 5.0D-01\n0 0\n\u22121.5 \u22121.5\n", {}),
    "wide": ("7,,-1.5,-1.5\n8,n/a,0.5,0.5\n", {"cooling__table_columns": (4, 3)}),
    "no logarithms": ("0.01 0.01\n4 4\n", {"cooling__table_logs": "neither"}),
    "log T": ("-2 0.01\n1 10\n", {"cooling__table_logs": "temperature"}),
    "log Lambda": ("0.01 -2\n10 1\n", {"cooling__table_logs": "lambda"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(run, ini, form):
    text, keys = FORMS[form]
    ini(text, "table.txt")
    result = run(ini(GAS), **keys)
    assert result.history["thermal"][-1] == pytest.approx(1.5 * np.exp(-1 / 3), rel=1e-6)
    assert not result.process.stderr


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("4 -22 -23\n5 -21 -22\n", {}, "has 3 columns; say which"),
        ("4 -22\n5 -21\n", {"cooling__table_columns": (1, 3)}, "column 3 is missing"),
        ("4 -22\n5 -21\n", {"cooling__table_columns": (1, 1)}, "two different"),
        ("1e4 -22\n1e5 -21\n", {}, "cooling.table_logs"),
        ("4 1e-22\n5 1e-21\n", CGS, "cooling.table_logs"),
        ("0.1 1\n2 3\n", {}, "cooling.table_logs"),
        ("ln(T) ln(L)\n-1 -1\n1 1\n", {}, "cooling.table_logs"),
        ("4 -22\n5 -21\n", {"cooling__table_logs": "neither"}, "table.txt:1: -22 cannot be"),
        ("4 -22\n5 -21\n4 -23\n", {}, "table.txt:3: T must rise or fall"),
        ("4 -22.x\n5 -21\n6 -22\n", {}, "table.txt:1: column 2 is not"),
        ("4 -22\n5 nan\n6 -22\n", {}, "table.txt:2: column 2 is not"),
        ("T,L\nn/a,-22\n5,-21\n6,-22\n", {}, "table.txt:2: column 1 is not"),
        ("4,-22\n#N/A,-21\n6,-22\n", {}, "table.txt:2: column 1 is not"),
        (",-22\n5,-21\n6,-22\n", {}, "table.txt:1: column 2 is missing"),
        ("4 -22\n5 -21\n6", {}, "table.txt:3: column 2 is missing"),
        ("4 -22\nZ = 0\n5 -21\n", {}, "table.txt:2: this line lies between"),
        ("about 4.0,-22.2\n5.0,-21.5\n6.0,-22.0\n", {}, "txt:1: this line may be a damaged"),
        ("4.0 -22.2\n5.0 -21.5\n~6.0 -22.0\n", {}, "txt:3: this line may be a damaged"),
        ("T L\n", {}, "two or more rows"),
        (b"\x89HDF\0\0\1", {}, "table.txt:1: this is not text in UTF-8"),
        ("T\tL\n-1.5\t-1.5\n".encode("utf-16"), {}, "table.txt:1: this is not text in UTF-8"),
        ("0,1\n2.0,1e-2\n4.0,2e-2\n", PLAIN, "table.txt:1: this line may only number"),
        ("10,000 1e-22\n20,000 1e-21\n", CGS | PLAIN, "table.txt:1: a comma here"),
        ('"10,000",1.5e-22\n"1,000,000",1e-21\n', CGS | PLAIN, "column 1 is not"),
        ("4 -22 7\n5 7\n6 -22 7\n", {"cooling__table_columns": (1, 2)}, "txt:2: this row has"),
        ("T[keV] logL\n0.1 -22\n9 -23\n", CGS, "cooling.table_scale"),
        ("log T[keV]\n-1 -22\n1 -23\n", CGS | {"cooling__table_logs": "both"}, "electronvolts"),
        ("T [MK], L\n0.01, 1e-22\n100, 2e-23\n", CGS | PLAIN, "cooling.table_scale"),
        ("1e4 1.2\n1e8 0.3\n", CGS | PLAIN, "cooling.table_scale"),
        ("4 -35\n8 -36\n", CGS, "cooling.table_scale"),
        ("4 -22\n8 -23\n", CGS | {"cooling__densities": "auto"}, "set cooling.densities"),
        *(
            (
                "4 -22\n8 -23\n",
                CGS | {"cooling__densities": kind, "units__mean_molecular_weight": weight},
                "contradicts cooling.densities",
            )
            for kind, weight in [("electron_ion", 1.27), ("hydrogen", 0.5), ("hydrogen", 3)]
        ),
    ],
)
def test_refusals(run, ini, text, keys, words):
    ini(text, "table.txt")
    (message,) = run(ini(GAS), status=2, **keys).process.stderr.splitlines()
    assert words in message


@pytest.mark.parallel
def test_a_missing_table_stops_every_rank(run, ini):
    assert "cannot read cooling.table" in run(ini(GAS), ranks=2, status=4).process.stderr


@pytest.mark.parametrize(
    ("text", "keys", "status", "words"),
    [
        ("4 -22\n8 -23\n", {}, 2, "without [units]"),
        ("1 -26\n4 -23\n", CGS, 2, "lies above cooling.table"),
        ("-1 -9\n0.1 -9\n", {"cooling__heating": 10}, 3, "gas has passed T = 1.27"),
    ],
)
def test_a_table_that_does_not_fit_the_gas_ends_the_run(run, ini, text, keys, status, words):
    ini(text, "table.txt")
    (message,) = run(ini(GAS), status=status, **keys).process.stderr.splitlines()
    assert words in message


@pytest.mark.parametrize(
    ("densities", "pair"),
    [("hydrogen", 1), ("electron_hydrogen", 1.2), ("electron_ion", 1.32), ("particles", 2.3**2)],
)
def test_each_convention_gives_its_rate_from_a_table_in_kev(run, ini, densities, pair):
    """The gas has one helium nucleus to ten of hydrogen."""
    ini("T [keV], Lambda [1e-23 erg cm^3/s]\n0.001, 5\n10, 5\n", "table.txt")
    keys = {"cooling__densities": densities, "units__mean_molecular_weight": 1.4 / 2.3}
    keys |= {"cooling__table_scale": (1.160452e7, 1e-23), "cooling__hydrogen_fraction": 1 / 1.4}
    cooled = run(ini(GAS), **CGS | PLAIN | keys).history["cooled_energy"][-1]
    loss = pair * (1e-26 / (1.4 * 1.67356e-24)) ** 2 * 5e-23
    assert cooled * 1e-26 * 1e7**2 == pytest.approx(loss * 0.5 * 3e18 / 1e7, rel=1e-3)


def test_bremsstrahlung_goes_on_above_a_hot_table(run, ini):
    ini("4 -22\n8 -22.5\n", "table.txt")
    hot = CGS | {"units__velocity": 1e9, "units__density": 1e-19}
    found = run(ini(GAS), **hot).history["cooled_energy"][-1]
    formula = {"cooling__table": "none", "cooling__lambda": "10^-22.5 * sqrt(T / 1e8)"}
    assert found == pytest.approx(run(ini(GAS), **hot, **formula).history["cooled_energy"][-1])
    assert found > 0


def test_a_resume_notices_a_changed_table(run, resume, sample, ini):
    table = ini("-2 -2\n1 1\n", "table.txt")
    half = run(ini(GAS)).snapshots[-1]
    moved = ini("# the same numbers\n-2.0, -2.0\n1.0, 1.0\n", "moved.csv")
    table.write_text("-2 -1\n1 2\n")
    later = {"elsewhere": True, "time__end": 1}
    assert "cooling.table_checksum=auto" in resume(half, status=2, **later).process.stderr
    for keys, decay in [({"cooling__table": moved}, 2), ({"cooling__table_checksum": "auto"}, 11)]:
        thermal = resume(half, **later, **keys).history["thermal"][-1]
        assert thermal == pytest.approx(1.5 * np.exp(-decay / 3), rel=1e-6)
    table.unlink()
    assert sample(half)["press"] == pytest.approx(np.exp(-1 / 3), rel=1e-6)
