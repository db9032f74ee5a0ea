"""Bad input gives one message that says where the fault is and what mends it."""

import argparse
import gzip
import io
import sys
import zipfile
from contextlib import suppress

import pytest

import survconcord as sc
from survconcord._cli.score.flags import add_parser


def with_cell(frame, column, text):
    """Below a title and an empty line, so that the cell is on line 9."""
    frame = frame.astype(object)
    frame.loc[5, column] = text
    return "Title\n" + frame.to_csv(index=False).replace("\n", "\n\n", 1)


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("time", ""),
        ("event", "NA"),
        ("700", "."),
        ("700", "NaN"),
        ("30", "#N/A"),
        ("30", "missing"),
    ],
)
def test_a_missing_value(score, save, wide, cohort, column, text):
    path = save(with_cell(wide, column, text))
    score.refuses(path, saying=[f"line 9, column '{column}'", "1 of 40", "--drop-missing"])
    kept = wide.index != 5
    without = sc.td_uno(cohort.time[kept], cohort.event[kept], cohort.surv[kept], cohort.times)
    assert score.estimate(path, "--drop-missing") == without.estimate
    assert "Dropped 1 of 40 subjects" in score.text(path, "--drop-missing")


def test_a_missing_value_in_an_ignored_column_drops_nothing(score, save, wide, expected):
    assert score.estimate(save(with_cell(wide.assign(age=60), "age", ""))) == expected


@pytest.mark.parametrize(
    ("column", "text", "saying"),
    [
        ("time", ">400", "'>400' is not a number"),
        ("time", "2024-03-14", "is not a number"),
        ("time", "-3", "not negative"),
        ("time", "Inf", "finite"),
        ("event", "maybe", "--event-value"),
        ("700", "0,5", "--decimal"),
        ("700", "-9", "between 0 and 1"),
    ],
)
def test_a_bad_value_is_located_and_never_dropped(score, save, wide, column, text, saying):
    path = save(with_cell(wide, column, text))
    score.refuses(path, "--drop-missing", saying=[f"model.csv, line 9, column '{column}'", saying])


def test_the_place_survives_joining_and_dropping(score, save, wide):
    second = wide.copy()
    second.loc[0, "30"], second.loc[5, "700"] = None, -1
    files = save(wide), save(second[::-1], "b.csv")
    score.refuses(*files, "--drop-missing", saying=["b.csv, line 36, column '700'"])


def test_lines_are_counted_through_line_breaks_in_cells(score, save):
    path = save('note,time,event,risk\n"a\nb\nc",1,1,2\nd,x,1,1\n')
    score.refuses(path, saying=["line 5, column 'time'"])


def zipped():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", "time,event,risk\n")
        archive.writestr("b.csv", "time,event,risk\n")
    return buffer.getvalue()


GOOD = "time,event,risk\n1,1,3\n2,0,2.5\n3,1,1\n"
BROKEN = {
    "empty": ("", "is empty"),
    "blank": ("\n \n", "is empty"),
    "header only": ("time,event,risk\n", "no rows"),
    "one column": ("risk\n1\n2\n", "--outcomes"),
    "prose": ("Results\nnone\n", "no header"),
    "no header": ("1,1,3\n2,0,2\n", "no time column"),
    "cut short": (GOOD + "4,1", "line 5: the row ends before column 'risk'"),
    "too many values": (GOOD + "4,1,0,5\n", "line 5: 4 values"),
    "unquoted decimal commas": ("time,event,risk\n1,1,0,7\n2,1,0,5\n", "decimal comma"),
    "open quote": ('time,event,risk,note\n1,1,3,a\n2,1,2,"b\n3,1,1,c\n', "line 3: a quote"),
    "repeated name": ("time,time,event,risk\n1,1,1,1\n", "Rename"),
    "no events": ("time,event,risk\n1,0,3\n2,0,2\n", "No comparable pairs"),
    "binary": (bytes(range(256)), "not a CSV"),
    "zip": (zipped(), "holds 'a.csv', 'b.csv'"),
    "gzip cut short": (gzip.compress(GOOD.encode())[:-9], "incomplete gzip"),
}


@pytest.mark.parametrize(("content", "saying"), BROKEN.values(), ids=BROKEN)
def test_a_broken_file(score, save, content, saying):
    score.refuses(save(content), saying=[saying])


def test_a_file_that_cannot_be_opened(score):
    score.refuses("absent.csv", saying=["Cannot read absent.csv"])
    score.refuses(".", saying=["Cannot read ."])


def test_a_short_row_can_be_dropped_but_not_every_row(score, save):
    assert score.json(save(GOOD + "4,1"), "--drop-missing")["n_dropped"] == 1
    score.refuses(save("time,event,risk\n1,1,\n"), "--drop-missing", saying=["No subject is left"])


@pytest.mark.parametrize(
    ("flags", "saying"),
    [
        ("--at 1e9", "--at 1e+09 lies past follow-up"),
        ("--interpolation linear", "--interpolation would have no effect"),
        ("--convention pycox --eps 0.1", "--eps would have no effect"),
        ("--grid 1,2", "--grid would have no effect"),
        ("--sheet A", "--sheet would have no effect"),
        ("--seed 1", "without --bootstrap"),
        ("--cluster time --time time --no-se", "--no-se"),
        ("--eps 2", "--eps must be"),
        ("--encoding utf-16", "--encoding"),
        ("--outcomes - --train -", "only one file"),
    ],
)
def test_flags_that_do_not_fit(score, save, flags, saying):
    score.refuses(save(GOOD), "--risk", "risk", *flags.split(), saying=[saying])


@pytest.mark.parametrize(
    "flags",
    [
        *("--tmax nan", "--confidence-level 95", "--threads 0", "--grid 2,1", "--max-size big"),
        *("--encoding zip", "--delimiter ab", "--decimal x", "--curve-columns S"),
    ],
)
def test_values_that_a_flag_does_not_take(score, capsys, flags):
    with pytest.raises(SystemExit, match="2"):
        score.run("model.csv", *flags.split())
    assert f"argument {flags.split()[0]}: expected" in capsys.readouterr().err


def in_two_members(content):
    return gzip.compress(content[:-1]) + gzip.compress(content[-1:])


@pytest.mark.parametrize("pack", [bytes, gzip.compress, in_two_members])
def test_the_size_limit_is_on_the_unpacked_bytes(score, save, pack):
    content = (GOOD + "\n" * 5000).encode()
    path = save(pack(content))
    score.refuses(path, "--max-size", len(content) - 1, saying=["larger than", "--max-size"])
    assert score.json(path, "--max-size", len(content))["n_subjects"] == 3


def test_an_endless_input_is_read_no_further_than_the_limit(score, monkeypatch):
    class Endless(io.RawIOBase):
        served = 0

        def readable(self):
            return True

        def readinto(self, buffer):
            self.served += len(buffer)
            return len(buffer)

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(pipe := Endless())))
    score.refuses("-", "--max-size", "3MB", saying=["standard input is larger", "3 MB"])
    assert pipe.served < 5e6


def test_a_line_without_end(score, save, monkeypatch):
    monkeypatch.setattr("survconcord._cli.files.delimited._MAX_LINE", 100)
    score.refuses(save(GOOD + "," * 200), saying=["a line of 100 characters"])


@pytest.mark.parametrize(
    ("content", "saying"),
    [
        (GOOD + "\n" * 5_000_000, "millions of empty lines"),
        ("\n" * 200_000 + GOOD, "first 100,000 lines"),
        (GOOD + "1," * 2_000_000, "over 1,000,000 separators"),
    ],
    ids=["empty lines", "empty start", "long line"],
)
def test_a_small_archive_of_next_to_nothing(score, save, content, saying):
    score.refuses(save(gzip.compress(content.encode(), 1)), saying=[saying])


def test_rows_beyond_the_memory_are_refused_at_the_first_block(score, save, monkeypatch):
    monkeypatch.setattr("resource.getrlimit", lambda _: (10**8, 10**8))
    path = save(GOOD + "1,1,1\n" * 1_000_000 + "never,read,at all\n")
    score.refuses(path, saying=["1.0 million rows", "there are 0.1 GB"])


@pytest.mark.parametrize("units", ["(days),0/1,", "[d],-,-"])
def test_a_row_of_units(score, save, units):
    path = save(GOOD.replace("\n", f"\n{units}\n", 1))
    score.refuses(path, saying=["line 2", "row holds units"])


def test_a_repeated_flag_is_pointed_out(score, save):
    found = score.warns(save(GOOD), "--tmax", 9, "--tmax", 2, saying=["--tmax", "the last"])
    assert found["settings"]["tmax"] == 2
    assert score.json(save(GOOD), "--tmax", 2, "--tmax", 2)["warnings"] == []


RELEASED_FLAGS = (
    "help outcomes id time event event-value risk curve-columns grid grid-time survival weights "
    "strata cluster drop-missing convention tmax eps interpolation rank-by at cause train "
    "censoring-curves confidence-level no-se bootstrap seed threads json csv report encoding "
    "delimiter decimal header-line sheet outcomes-sheet max-size"
)


@pytest.mark.parametrize("flags", [RELEASED_FLAGS, RELEASED_FLAGS + " entry tmin small-sample"])
def test_abbreviations_that_a_release_took_keep_their_meaning(flags):
    def parsed(*arguments):
        for value in (
            [],
            ["1"],
            ["0.5"],
            ["strict"],
            ["next"],
            ["hazard"],
            ["ascii"],
            ["*"],
            ["."],
        ):
            with suppress(SystemExit):
                return vars(parser.parse_args(["score", "a.csv", *arguments, *value]))
        raise AssertionError(arguments)

    add_parser((parser := argparse.ArgumentParser()).add_subparsers())
    for name in flags.split()[1:]:
        starts = (name[:n] for n in range(1, len(name)))
        unique = [x for x in starts if sum(other.startswith(x) for other in flags.split()) == 1]
        for start in unique:
            assert parsed(f"--{start}") == parsed(f"--{name}")
