"""A calibration file gives the numbers that were meant, or our own error. All numbers here are made up."""

import csv
import io
import json
import os
import random
import warnings
from decimal import Decimal
from pathlib import Path

import pytest

from ctqec import read_calibration

SAMPLES = Path(__file__).parents[2] / "nbs" / "2_beyond"
T1, T2, LINE = {0: 50.5, 1: 120.25, 2: 88.0}, {0: 30.0, 1: 45.75, 2: 101.5}, ((0, 1), (1, 2))
PLAIN = "Qubit,T1 (µs),T2 (µs)\n0,50.5,30\n1,120.25,45.75\n2,88,101.5\n"
HEADER = "Qubit,T1 (us),T2 (us)\n"
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "mon étalonnage.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_calibration(path)

    return read


LAYOUTS = {
    "2019": """Qubit,T1 (µs),T2 (µs),Frecuency (GHz),Readout error,CNOT error rate
Q0,50.5,30,4.8,6.5e-2,"cx0_1: 1.1e-2"
Q1,120.25,45.75,4.9,3.0e-2,"cx1_0: 1.1e-2, cx1_2: 8.6e-3"
Q2,88,101.5,5.0,2.0e-2,"cx2_1: 8.6e-3"
""",
    "2021": """Qubit,Frequency (GHz),T1 (µs),T2 (µs),Sqrt-x (sx) error,CNOT error
,4.8,50.5,30,0.0002,"cx0_1: 7.1e-3 "
1,4.9,120.25,45.75,0.0003,"cx1_2: 2.1e-2 , cx1_0: 7.1e-3 "
2,5.0,88,101.5,0.0004,"cx2_1: 2.1e-2 "
""",
    "2022": """Qubit,T1 (us),T2 (us),Anharmonicity (GHz),√x (sx) error ,CNOT error ,Gate time (ns)
Q0,50.5,30,-0.34,2.2e-4,0_1:5.9e-3,0_1:277.333
Q1,120.25,45.75,-0.35,1.9e-4,1_2:1.1e-2; 1_0:5.9e-3,1_2:469.333; 1_0:312.889
Q2,88,101.5,-0.33,2.0e-4,2_1:1.1e-2,2_1:504.889
""",
    "2024": """Qubit,T1 (us),T2 (us),ECR error ,Gate time (ns),Operational
0,50.5,30,,,true
1,120.25,45.75,1_0:0.007;1_2:0.008,1_0:660;1_2:660,true
2,88,101.5,,,true
""",
    "2026": '''"Qubit","T1 (us)","T2 (us)","Single-qubit gate length (ns)","CZ error","Gate length (ns)","Operational"
"0","50.5","30","32","1:0.0015","1:68","Yes"
"1","120.25","45.75","32","2:0.0009;0:0.0015","2:68;0:68","Yes"
"2","88","101.5","32","1:0.0009","1:68","Yes"''',
    "merged by pandas": """,Qubit,T1 (µs),T2 (µs),CNOT error,T1 (us),T2 (us),CNOT error\x20
0,0.0,50.5,30,cx0_1: 9e-3,,,
1,1.0,120.25,45.75,cx1_2: 6e-3,,,
2,Q2,,,,88,101.5,2_1:6e-3
3,Q0,,,,50.5,30,0_1:9e-3
""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    device = read(LAYOUTS[layout])
    assert (device.t1, device.t2, device.coupling) == (T1, T2, LINE)


@pytest.mark.parametrize(
    "content",
    [
        *(
            PLAIN.encode(page)
            for page in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp437")
        ),
        *(PLAIN.replace("µs", unit) for unit in ("μs", "us", "usec", "microseconds", "Âµs", "?s")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        *(PLAIN.replace(",", gap) for gap in (";", "\t", " , ", "   ", " | ")),
        PLAIN.upper(),
        PLAIN.replace(",", ";").replace(".", ","),
        "T1, T2 of our chip\nCooldown 4,2026\n\n" + PLAIN + "Mean,86.25,59.08\n",
        "sep=;\n" + PLAIN.replace(",", ";"),
        "t2_ns,qubit,t1_ms\n30000,0,0.0505\n45750,1,0.12025\n101500,2,0.088",
        "qubit,T1,T2\n,s,ms\n0,5.05e-5,0.03\n1,1.2025E-04,0.04575\n2,0.000088,0.1015\n",
        "qubit T1 T2\nq2 88us 101.5 µs\nq1 0.12025 ms 45750 ns\nq0 50.5 us 30 us\n",
        "| qubit | T1 (us) | T2 (us) |\n|---|---|---|\n|0|50.5|30|\n|1|120.25|45.75|\n|2|88|101.5|\n",
    ],
)
def test_the_file_as_people_save_it(read, content):
    device = read(content)
    assert (device.t1, device.t2) == (T1, T2)


@pytest.mark.parametrize(
    "content",
    [
        "Frequency (GHz),T1 (µs),T2 (µs)\n4.97,50.5,30",
        "Frequency (GHz),T1 (µs),T2 (µs),Readout length (ns),CNOT error\n5,50.5,30,4977,\n",
        "T1 and T2 of our qubit\n\nT2 (us);T1 (ms)\n30;0,0505\n;\nMeasured on Monday\n",
        ",T1 (us),T2 (us)\n0,50.5,30\n",
        "Frequency (GHz),T1 (us),T2 (us)\n#DIV/0!,50.5,30\n",
        "T1 T2\nus ns\n50.5 30000\n".replace(" ", "\t"),
    ],
)
def test_one_row_without_a_qubit_column_is_qubit_zero(read, content):
    device = read(content)
    assert (device.t1, device.t2, device.coupling) == ({0: 50.5}, {0: 30}, ())


def test_a_missing_unit_is_said_aloud(read):
    with pytest.warns(UserWarning, match="étalonnage.csv: no unit is stated for T1 and T2"):
        assert read(PLAIN.replace(" (µs)", "")).t1 == T1


@pytest.mark.parametrize("blank", ["", "n/a", "NaN", "-", "0"])
def test_a_missing_time_is_left_out(read, blank):
    device = read(PLAIN.replace("120.25", blank))
    assert (device.t1, device.t2) == ({0: 50.5, 2: 88.0}, T2)


def test_a_gate_length_saved_as_a_time_of_day_adds_no_pair(read):
    with pytest.warns(UserWarning, match="coupling map may lack"):
        assert read(LAYOUTS["2026"].replace('"1:68"', '"2:08"')).coupling == LINE


def properties(*qubits, **rest):
    listed = [[{"name": f"T{i}", "unit": u, "value": v} for i, (v, u) in enumerate(q, 1)] for q in qubits]
    return json.dumps({"qubits": listed, **rest})


def test_json_units_and_gates(read):
    gates = [{"qubits": [0]}, {"qubits": [1, 0]}, {"qubits": [0.0, 1.0]}, {"qubits": [1, 2]}]
    qubits = [(0.0505, "ms"), (30, "µs")], [(120.25, "us"), (45750, "ns")], [(8.8e-5, "s"), (101.5, "us")]
    device = read(properties(*qubits, gates=gates).encode("utf-16"))
    assert (device.t1, device.t2, device.coupling) == (T1, T2, LINE)


REFUSALS = [
    ("Qubit,T1 (dt),T2 (us)\n0,50,30\n", "line 1.*unknown unit 'dt'"),
    (HEADER + "0,50 min,30\n", "line 2, T1 of qubit 0: unknown unit"),
    (HEADER + "0,50,30\nQ0,55,30\n", "line 3: qubit 0 is listed twice.*line 2"),
    ("Qubit,T2 (us)\n0,30\n", "no T1 column"),
    ("T1 (us),T2 (us)\n50,30\n60,40\n", "line 3: no qubit column"),
    ("Qbit,T1 (us),T2 (us)\n3,50,30\n", "line 2: no qubit column among .'Qbit"),
    ("Which,T1 (us),T2 (us)\nQ3,50,30\n", "line 2: no qubit column among .'Which"),
    ("Qubit,T1 (us),T2* (us)\n0,50,30\n", "no T2 column"),
    ("Qubit,T1 (us),T1 (ms),T2 (us)\n0,50,0.06,30\n", "two columns disagree"),
    ("Qubit,T1,T2\n0,5e-5,3e-5\n", "T1 column states no unit"),
    ("Qubit\tT1 (us)\tT2 (us)\n0\t120,500\t30\n", "'120,500' is ambiguous"),
    ("Qubit;T1 (ns);T2 (ns)\n0;120.500;30\n", "'120.500' is ambiguous"),
    (HEADER + "0,50,5,30,1\n", "line 2.*decimal comma"),
    (HEADER + "0,-50,30\n", "qubit 0: expected a positive time"),
    (HEADER + "0,50,1e999\n", "qubit 0: expected a positive time"),
    (HEADER + "0,about 50,30\n", "expected a number, got 'about 50'"),
    (HEADER + "0,50,30\nspare,60,40\n", "line 3: expected a qubit"),
    (HEADER + "0,50,30\nQubit,T1 (ms),T2 (ms)\n1,1,1\n", "line 3"),
    (HEADER + '0,50,"30\n1,60,40\n', "line 2: a quotation mark"),
    (HEADER + "0,50,30\n1,6", "line 3.*cut short"),
    (HEADER.strip() + ",x" * 200 + "\n0,50,30\n", "200 columns"),
    (HEADER, "no qubits"),
    (" \n", "empty"),
    (b"PK\x03\x04", "save the table as CSV"),
    (PLAIN.encode("utf-16")[:-1], "cut short"),
    (properties([(50, "dt"), (30, "us")]), "T1 of qubit 0: unknown unit"),
    (properties([(50, "us"), (30, "us")])[:-3], "JSON is damaged"),
    ("// saved on Monday\n" + properties([(50, "us"), (30, "us")]), "line 1, column 1: the JSON"),
    ('{"qubits": [[]], "qubits": []}', "appears twice"),
    ('{"n_qubits": 5}', "no list 'qubits'"),
    ("[" * 100_000, "nested too deeply"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_a_refusal_names_the_file_and_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=f"mon étalonnage.csv: .*{cause}"):
        read(content)


def test_the_size_limit(tmp_path):
    (path := tmp_path / "large.csv").write_text(HEADER + "0,50,30\n")
    os.truncate(path, 20_000_001)
    with pytest.raises(ValueError, match="larger than 20 MB"):
        read_calibration(path)


def random_table(rng):
    """Random times, and the bytes of a table of them in a random dialect."""
    qubits = rng.sample(range(200), rng.randint(1, 8))
    times = [
        {q: Decimal(rng.randint(1000, 900_000)).scaleb(-rng.choice([2, 3, 4])) for q in qubits} for _ in "12"
    ]
    for qubit in qubits[1:]:
        if rng.random() < 0.2:
            del rng.choice(times)[qubit]
    delimiter, label = rng.choice(",;\t"), rng.choice(["{}", "Q{}", " q{} "])
    mark, form = rng.choice(".," if delimiter != "," else "."), rng.choice("ffe")
    columns = [["Qubit", *map(label.format, qubits)]]
    for name, values in zip(("T1", "T2"), times, strict=True):
        unit, power = rng.choice([("µs", 0), ("us", 0), ("ns", 3), ("ms", -3), ("s", -6)])
        cells = [
            format(values[q].scaleb(power), form).replace(".", mark) if q in values else "" for q in qubits
        ]
        columns.append([rng.choice(["{} ({})", "{} [{}] ", "{}_{}"]).format(name, unit), *cells])
    columns += [["Readout error", *(f"0{mark}0{q}" for q in qubits)]] * rng.randint(0, 1)
    rng.shuffle(columns)
    text = io.StringIO(newline="")
    dialect = {"lineterminator": rng.choice(["\n", "\r\n", "\r"]), "quoting": rng.choice([0, csv.QUOTE_ALL])}
    rows = [["Made up"], []][: rng.randint(0, 2)] + list(zip(*columns, strict=True))
    csv.writer(text, delimiter=delimiter, **dialect).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman"])
    expected = tuple({q: float(value) for q, value in values.items()} for values in times)
    return expected, rng.choice([str, str.lower])(text.getvalue()).encode(encoding)


def outcome(read, content):
    """The times that were read, or the message, which must be one of ours."""
    try:
        with warnings.catch_warnings(action="ignore"):
            device = read(content)
    except ValueError as error:
        message = str(error) if type(error) is ValueError else ""
    else:
        return dict(device.t1), dict(device.t2)
    assert "étalonnage.csv: " in message, content
    return message


def written(t1, t2):
    cells = [[f"{times[q]:.17e}" if q in times else "" for times in (t1, t2)] for q in t1 | t2]
    return HEADER + "".join(f"{q},{a},{b}\n" for q, (a, b) in zip(t1 | t2, cells, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_any_dialect_gives_the_exact_numbers_or_is_called_ambiguous(read, seed):
    rng, exact = random.Random(seed), 0
    for _ in range(150):
        expected, content = random_table(rng)
        got = outcome(read, content)
        assert got == expected or "is ambiguous" in got, content
        exact += got == expected
    assert exact > 140


def damaged(rng, content):
    start = rng.randrange(len(content))
    end = start + rng.choice([0, 1, 1, 5, 40, len(content)])
    junk = [
        b"",
        rng.randbytes(rng.randint(1, 3)),
        bytes(rng.choices(b'",;\n\t.-e0[]{}: ', k=2)),
        content[:start],
    ]
    return content[:start] + rng.choice(junk) + content[end:]


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_gets_our_error_or_is_a_table_that_round_trips(read, seed):
    rng, refused = random.Random(seed), 0
    sources = [text.encode() for text in LAYOUTS.values()] + [
        (SAMPLES / "made_up_device.json").read_bytes()
    ] * 3
    for _ in range(300):
        got = outcome(read, damaged(rng, rng.choice([rng.choice(sources), random_table(rng)[1]])))
        if isinstance(got, str):
            refused += 1
        else:
            assert all(0 < time < float("inf") for times in got for time in times.values())
            assert outcome(read, written(*got)) == got
    assert 100 < refused < 300


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_download_cut_short_never_gives_a_wrong_time(read, layout):
    whole = LAYOUTS[layout].encode()
    for length in range(len(whole)):
        got = outcome(read, whole[:length])
        assert isinstance(got, str) or (got[0].items() <= T1.items() and got[1].items() <= T2.items()), length


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_lost_or_doubled_delimiter_never_gives_a_wrong_time(read, layout):
    whole = LAYOUTS[layout]
    for place in (i for i, character in enumerate(whole) if character in ",\n" and i > whole.index("\n")):
        for times in (0, 2):
            got = outcome(read, text := whole[:place] + times * whole[place] + whole[place + 1 :])
            assert isinstance(got, str) or (got[0].items() <= T1.items() and got[1].items() <= T2.items()), (
                text
            )


def test_any_json_value_in_any_place_gets_our_error_or_is_read(read):
    def nodes(value):
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(len(value)):
                yield value, key
                yield from nodes(value[key])

    general = [{"name": "zz_01", "unit": "GHz", "value": 1e-5}]
    device = json.loads(
        properties(*[[(50, "us"), (30, "us")]] * 2, gates=[{"qubits": [0, 1]}], general=general)
    )
    for parent, key in list(nodes(device)):
        kept = parent[key]
        for parent[key] in (None, True, -1, 10**400, float("inf"), "x", [], [[1]], {}, {"name": []}):
            got = outcome(read, json.dumps(device))
            assert isinstance(got, str) or (set(got[0].values()), set(got[1].values())) == ({50}, {30})
        parent[key] = kept
