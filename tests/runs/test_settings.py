import pytest
from layout import ROOT

from ctqec.runs.settings import (
    Settings,
    check_names,
    check_parameter_names,
    parse_flag,
    parse_integer,
    parse_list,
    parse_number,
    project_root,
    read_settings,
)

pytestmark = pytest.mark.filterwarnings("error")

TEXT = """\
# Rates in 1/µs
[zeno]
gamma = 1.5  # the noise
kappas = 0.5, 10,
    1e3
seeds = 0, 1
trajectories = 1e4

[zeno.quick]
trajectories = 100
"""


def read(project, content, profile="full"):
    (project / "settings.ini").write_bytes(content if isinstance(content, bytes) else content.encode())
    return Settings("zeno", profile=profile)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac-roman"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_values_survive_any_editor(project, encoding, newline):
    settings = read(project, TEXT.replace("\n", newline).encode(encoding))
    assert settings.number("gamma") == 1.5
    assert settings.numbers("kappas") == [0.5, 10, 1000]
    assert settings.integers("seeds") == [0, 1]
    assert settings.integer("trajectories") == 10_000


def test_quotes_around_a_value_are_dropped(project):
    settings = read(project, "[zeno]\ngamma = '1.5'\nnotebook = \"zeno.ipynb\"")
    assert (settings.number("gamma"), settings.text("notebook")) == (1.5, "zeno.ipynb")


def test_quick_overrides_only_what_it_lists(project):
    settings = read(project, TEXT, "quick")
    assert (settings.integer("trajectories"), settings.number("gamma")) == (100, 1.5)


def test_a_parameter_overrides_the_file_even_when_zero(project):
    settings = read(project, TEXT)
    assert [settings.number("gamma", given) for given in (None, "2", 0)] == [1.5, 2, 0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5 ", "1,5 ", r"gamma in \[zeno\] must be a finite number; got '1,5'"),
        ("1.5 ", "nan ", "finite number"),
        ("gamma =", "gama =", r"\[zeno\] has no 'gamma'"),
        ("seeds", "gamma", "cannot be read.*already exists"),
        ("[zeno]\n", "", "cannot be read"),
        ("trajectories = 100", "trajectory = 100", "overrides 'trajectory'"),
        ("zeno.quick", "zeno.quik", r"should be \[zeno\] or \[zeno.quick\]"),
        ("zeno.quick", "zeno.full", r"should be \[zeno\] or \[zeno.quick\]"),
        ("zeno", "xeno", r"no section \[zeno\]"),
    ],
)
def test_a_slip_in_the_file_is_named(project, old, new, message):
    with pytest.raises(ValueError, match=message):
        read(project, TEXT.replace(old, new)).number("gamma")


def test_the_project_is_found_from_below_and_missed_from_outside(project, monkeypatch):
    monkeypatch.chdir(project / "nbs")
    assert project_root() == project
    monkeypatch.chdir(project.parent)
    with pytest.raises(FileNotFoundError, match="ctqec init"):
        project_root()


def test_text_from_papermill_is_parsed():
    assert [parse_flag(v, "retrain") for v in ("false", "No", 0, False, "TRUE", 1)] == [False] * 4 + [
        True
    ] * 2
    assert parse_list("['fig3', 'fig5a']") == parse_list("fig3 fig5a") == ["fig3", "fig5a"]


@pytest.mark.parametrize(
    ("parse", "value"),
    [(parse_flag, "maybe"), (parse_number, True), (parse_number, "inf"), (parse_integer, 1.5)],
)
def test_a_bad_value_is_refused_by_name(parse, value):
    with pytest.raises(ValueError, match=f"steps must be .*{value}"):
        parse(value, "steps")


def test_only_known_parameters_may_be_injected():
    declared = "retrain = True\nkappa: float = 1"
    check_parameter_names([declared, "# Parameters\nkappa = 3\nPAPERMILL_INPUT_PATH = 'a'", "fresh = 1"])
    with pytest.raises(ValueError, match=r"'kapa' \(did you mean 'kappa'"):
        check_parameter_names([declared, "# Parameters\nkapa = 3"])


@pytest.mark.parametrize(
    "value",
    ["64 ; a comment", "64; 2 times 32", "64;x", "64# c", "64\t# 1; 2", "64 ; 32", "'64' ; c", "64 ;"],
)
def test_a_comment_may_follow_a_value(project, value):
    assert read(project, f"[ zeno ] ; mine\nkappa = {value}").number("kappa") == 64


@pytest.mark.parametrize(
    ("value", "numbers"),
    [
        ("0.1,0.2,0.4", [0.1, 0.2, 0.4]),
        ("0.1 0.05 1e-05 0.5", [0.1, 0.05, 1e-5, 0.5]),
        ("1,4,16,64", [1, 4, 16, 64]),
        ("1,0.9", [1, 0.9]),
        ("0,1,2", [0, 1, 2]),
        ("[1,4]", [1, 4]),
        ("1, 0, 1,", [1, 0, 1]),
        ("1, 4, ; slow\n  16 # fast", [1, 4, 16]),
    ],
)
def test_a_list_with_one_reading_is_read(project, value, numbers):
    assert read(project, f"[zeno]\nspreads = {value}").numbers("spreads") == numbers


@pytest.mark.parametrize(
    "value",
    [
        "0,1 0,2 0,4",
        "0,1, 0,2",
        "0,1; 0,2",
        "0,1",
        "0.1, 0,2",
        "0,1,0,2",
        "1,5e-3",
        "1, 10,000",
        "1,000,000",
        "1, 10 000",
        "1;4",
        "1 ; 4 ; c",
    ],
)
def test_a_list_with_two_readings_is_refused(project, value):
    with pytest.raises(ValueError, match=r"spreads in \[zeno\] is ambiguous"):
        read(project, f"[zeno]\nspreads = {value}").numbers("spreads")


def test_whole_numbers_need_no_space_after_the_comma(project):
    for text in ("0,1", "0,1,2", "0,1, 2", "2,0,1", "10,100"):
        assert read(project, f"[zeno]\nseeds = {text}").integers("seeds") == list(map(int, text.split(",")))
    assert parse_list("0,1,2") == ["0", "1", "2"]
    assert parse_integer(str(2**63 + 1), "seed") == 2**63 + 1
    for parse, text in ((parse_list, "0,1 0,2"), (parse_list, "1,000"), (parse_integer, "10.000")):
        with pytest.raises(ValueError, match="steps is ambiguous"):
            parse(text, "steps")


OWN = """\
[decay]
notebook = decay.py
figures = extra_decay
kappa = 1
kappas = 1, 2
rate_a = 1
[shared]
span = 1
"""
READER = """\
run = Run("decay")
run.number("kappa"), run.numbers("kappas"), [run.number(f"rate_{x}") for x in "ab"]
common = Settings("shared")
[common.number(key) for key in ("span",)]
"""


def check(project, old="", new=""):
    (project / "nbs/decay.py").write_text(READER)
    (project / "settings.ini").write_text(OWN.replace(old, new))
    check_names(read_settings())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("kappa =", "kapa =", "'kapa' in .decay.; did you mean 'kappa'"),
        ("kappa =", "kapa = 2\nkappa =", "'kapa' in .decay.; did you mean 'kappa'"),
        ("span =", "spann = 2\nspan =", "did you mean 'span'"),
        ("notebook", "notbook", "did you mean 'notebook'"),
        ("[shared]", "[Shared]", "did you mean 'shared'"),
        ("[shared]", "[decai]\nkappa = 2\n[shared]", "did you mean 'decay'"),
        ("[shared]", "[decy.quick]\n[shared]", "did you mean 'decay'"),
        *(
            ("[shared]", f"[{name}]\nkappa = 2\n[shared]", r"or \[decay.quick\]")
            for name in (
                "decay quick",
                "decay_quick",
                "decayquick",
                "quick.decay",
                "decay.Quick",
                "decay:qiuck",
            )
        ),
    ],
)
def test_a_misspelt_name_is_refused(project, old, new, message):
    check(project)
    with pytest.raises(ValueError, match=message):
        check(project, old, new)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("span = 2\n[shared]", r"'span' in \[decay\]"),
        ("rate_paper = 1\nrate_papr = 2\n[shared]", "beside 'rate_pap"),
        ("[decay.fast]\n[shared]", r"\[decay.fast\]"),
    ],
)
def test_any_other_name_that_nothing_reads_gets_a_warning(project, new, message):
    with pytest.warns(UserWarning, match=message):
        check(project, "[shared]", new)
    with pytest.warns(UserWarning, match=message):
        Settings("decay")


def test_every_setting_of_this_project_is_read(monkeypatch):
    monkeypatch.chdir(ROOT)
    sections = read_settings()
    check_names(sections)
    with pytest.raises(ValueError, match="did you mean 'trajectories'"):
        check_names(sections | {"zeno": sections["zeno"] | {"trajectores": "1"}})
