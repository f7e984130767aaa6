"""Stock files: their faults, their encodings and paths, and what `years` cuts."""

import subprocess
import sys

import attrs
import pytest

import fishstock

CATCH = "year,catch\n2001,1\n2002,2\n2003,3\n"


@pytest.fixture
def faults(write):
    def faults(text):
        write("catch.csv", CATCH)
        with pytest.raises(fishstock.InputError) as caught:
            fishstock.load(write("bad.toml", text))
        return caught.value.faults

    return faults


@pytest.fixture
def toy():
    @attrs.frozen
    class Options:
        size: int = 1

    method = fishstock.Method(name="toy", citation="None", line="catch", options=Options, fit=lambda *_: [])
    fishstock.register(method)
    yield
    fishstock.unregister(method)


def test_all_faults_come_at_once(faults, write, toy):
    write("gap.csv", "year,catch\n2001,1\n2003,3\n")
    write("cpue.csv", "year,cpue\n2001,x\n2002,1\n")
    found = faults(
        'nmae = "a"\n[catch]\nfile = "gap.csv"\n[[index]]\nfile = "cpue.csv"\n[[index]]\nfile = "cpeu.csv"\ncreep = 2\n'
        '[priors]\nr = [0.8, 0.2]\n[methods.toy]\nsize = "big"\n'
    )
    expected = [
        "'name'",
        "index[2].creep",
        "[0.2, 0.8]",
        "2002",
        "row 2",
        "Did you mean 'cpue.csv'",
        "methods.toy.size",
    ]
    assert len(found) == len(expected)
    assert all(word in fault and "bad.toml: " in fault for word, fault in zip(expected, found, strict=True))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 2\nfuture = 1", "Upgrade fishstock"),
        ('[index]\nfile = "catch.csv"\ncolumn = "catch"', "Write [[index]]"),
        ('[[catch]]\nfile = "catch.csv"', "Write [catch]"),
        ("[catch]\nunit = 't'", "catch.file: is missing"),
        ('[catch]\nfile = "catch.csv"\nyears = [2003, 2001]', "Write [2001, 2003]"),
        ('[catch]\nfile = "catch.csv"\ncolumn = "ct"', "Its columns are 'year', 'catch'"),
        ('[catch]\nfile = "catch.csv"\nsheet = "A"', "Remove `sheet`"),
        ('[catch]\nfile = "."', "is a folder"),
        ('[catch]\nfile = "catch.csv"\n[priors]\nmid_year = 1990', "within 2001-2003"),
        ("name = “a”", "straight quotes"),
        ("[life_history]\n\nm = 0,5", "line 3"),
        ("[life_history]\nresilience = high", "Put text in quotes"),
        ("[priors]\nr = c(0.2, 0.8)", "square brackets"),
        ("name = 'a'\nname = 'b'", "each key once"),
        ("a = " + "[" * 5000, "too deep"),
    ],
)
def test_one_fault_says_what_to_change(faults, text, words):
    (fault,) = faults(text)
    assert words in fault


def test_a_missing_stock_file_and_a_table_in_its_place(write, tmp_path):
    with pytest.raises(fishstock.InputError, match="no such file"):
        fishstock.load(tmp_path / "absent.toml")
    with pytest.raises(fishstock.InputError, match="fishstock init"):
        fishstock.load(write("catch.csv", CATCH))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("path", [r'"data\new.csv"', r'"data\\new.csv"', r"'.\data\new.csv'"])
def test_notepad(write, encoding, path):
    write("data/new.csv", CATCH)
    stock = fishstock.load(write("a.toml", f'name = "Thazard rayé"\r\n[catch]\r\nfile = {path}\r\n'.encode(encoding)))
    assert (stock.name, stock.catch.values.tolist()) == ("Thazard rayé", [1, 2, 3])


def test_the_name_defaults_to_the_files_or_its_folders(write):
    assert [fishstock.load(write(name, "")).name for name in ("hake.toml", "cod/stock.toml")] == ["hake", "cod"]


def test_years_cut_the_other_tables(write):
    write("catch.csv", CATCH)
    write("cpue.csv", "year,A,B\n2001,1,1\n2002,2,\n2004,3,3\n")
    write("lengths.csv", "length,2001,2002\n1,1,2\n2,3,4\n")
    write("old.csv", "length,1990\n1,1\n2,3\n")
    write("ages.csv", "year,1,2\n2001,1,1\n2002,2,2\n")
    text = (
        '[catch]\nfile = "catch.csv"\nyears = [2002, 2003]\n[[index]]\nfile = "cpue.csv"\n[[lengths]]\n'
        'file = "lengths.csv"\n[[lengths]]\nfile = "old.csv"\n[catch_at_age]\nfile = "ages.csv"\n'
    )
    stock = fishstock.load(write("a.toml", text))
    assert [part.years.tolist() for part in (*stock.indices, *stock.lengths, stock.catch_at_age)] == [[2002]] * 3
    assert "not used" in stock.sources[3].warnings[0]


def test_default_names_are_made_distinct(write):
    write("north.csv", "year,cpue\n2001,1\n")
    write("south.csv", "year,cpue\n2001,2\n")
    write("fish.csv", "year,gear,length\n2001,GN,20\n2001,LL,30\n")
    text = '[[index]]\nfile = "north.csv"\n[[index]]\nfile = "south.csv"\n' + "".join(
        f'[[lengths]]\nfile = "fish.csv"\nwhere = {{ gear = "{gear}" }}\n' for gear in ("GN", "LL")
    )
    stock = fishstock.load(write("a.toml", text))
    assert [one.name for one in (*stock.indices, *stock.lengths)] == ["cpue north", "cpue south", "fish GN", "fish LL"]


def test_settings_reach_the_stock(write):
    text = '[verdict]\nrecalibrate = false\n[[scenario]]\nname = "low"\npriors = { r = [0.1, 0.2] }\n'
    stock = fishstock.load(write("a.toml", text))
    assert (stock.verdict.recalibrate, stock.scenarios[0].name) == (False, "low")


def test_loading_text_imports_nothing_heavy(write):
    write("catch.csv", CATCH)
    path = write("a.toml", '[catch]\nfile = "catch.csv"')
    code = "import sys, fishstock; fishstock.load(sys.argv[1]); print({'pandas', 'scipy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "set()"


def test_limits(refusal, write, monkeypatch):
    years = "year,catch\n" + "".join(f"{year},1\n" for year in range(1000, 2001))
    assert "1,000" in refusal("catch", years)
    assert "million characters" in refusal("catch", "1" * 2_000_000)
    monkeypatch.setattr("fishstock.readers.cells.opening.MAX_BYTES", 10)
    assert "the limit is" in refusal("catch", CATCH)
