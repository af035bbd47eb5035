"""One table, saved in every way that people save it, is one instance."""

import datetime
import io

import pytest
from openpyxl import Workbook

PLAIN = "name,lower,predicted,upper\ncafé,4,5.5,5400\nNA,1,1,2.5\n007,0.25,1250,1300\n"
JOBS = {
    "name": ["café", "NA", "007"],
    "lower": [4, 1, "1/4"],
    "predicted": ["11/2", 1, 1250],
    "upper": [5400, "5/2", 1300],
}
BODY = PLAIN.partition("\n")[2]
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")


def workbook(*sheets):
    book = Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


ROWS = [
    ["name", "lower", "predicted", "upper"],
    ["café", 4, 5.5, 5400],
    ["NA", 1, 1, 2.5],
    ["007", 0.25, 1250, 1300],
]
SAME = {
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "semicolons and decimal commas": SEMICOLONS,
    "semicolons and decimal points": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "tabs and decimal commas in UTF-16": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "quoted decimal commas": "\n".join(
        '"' + line.replace(";", '","') + '"' for line in SEMICOLONS.splitlines()
    ),
    "sep line": "sep=;\r\n" + SEMICOLONS,
    "spaces": PLAIN.replace(",", " , "),
    "title": "Nightly jobs, March 2024\n\n" + PLAIN,
    "title that is a synonym": "Forecast,,,\n" + PLAIN,
    "title with commas": "One, two, three, four, five\n" + SEMICOLONS,
    "empty rows": PLAIN.replace("\n", "\n,,,\n\n"),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "index column": "".join(f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(PLAIN.splitlines())),
    "names as the index": PLAIN.replace("name", "", 1),
    "synonyms": "TASK,Best Case,Estimate,worst_case\n" + BODY,
    "more synonyms": "Test,min,Nominal,MaxDuration\n" + BODY,
    "one unit throughout": "Job,Min (min),Forecast (min),Max (min)\n" + BODY,
    "grouped thousands": PLAIN.replace("5400", '"5,400.0"').replace("1250", '"1,250"'),
    "thousands with spaces": SEMICOLONS.replace("5400", "5\xa0400"),
    "exponents": PLAIN.replace("5400", "5.4E+03").replace("0.25", ".25"),
    "durations": "job,min,estimate,max\ncafé,4s,0:00:05.5,1:30:00\n"
    "NA,1000ms,1 s,0:00:02.5\n007,250 ms,20m 50s,0:21:40",
    "durations beside seconds": "job,min (s),estimate (s),max (s)\n" + BODY.replace("5400", "1:30:00"),
    "xlsx": workbook(ROWS),
    "xlsx with a title and notes": workbook([["Read me"]], [["Jobs"], [], *([None, *row] for row in ROWS)]),
    "xlsx with times": workbook(
        [["job", "min (s)", "estimate (s)", "max (s)"], ["café", 4, 5.5, datetime.time(1, 30)], *ROWS[2:]]
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_jobs(read, form):
    assert read.jobs(SAME[form]) == JOBS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Сборка проекта"),
        ("cp1250", "Błąd łączenia źródeł"),
        ("cp932", "テストの実行"),
        ("cp1252", "Prüfung"),
    ],
)
def test_a_code_page_is_found_and_named(read, encoding, name):
    reading = read(PLAIN.replace("café", name).encode(encoding))
    assert reading.instance.job_names[0] == name
    assert encoding in reading.notes[0]


def test_a_deviation_stands_for_the_upper_size(read):
    assert read.jobs("job,nominal,deviation\na,2,3\n") == {"name": ["a"], "predicted": [2], "upper": [5]}


def test_columns_in_different_units_become_seconds(read):
    assert read.jobs("estimate (min),max [h]\n30,1.5\n") == {"predicted": [1800], "upper": [5400]}


HEAD = "job,predicted,upper\n"
# The table, what the message holds, and an option that resolves it with the upper sizes that result.
DOUBTS = [
    (
        HEAD + 'a,1,"1,234"',
        ['row 2, column "upper"', "1234 or 1.234", "--decimal"],
        {"decimal": "point"},
        [1234],
    ),
    (HEAD + 'a,0.5,"1,234"', ["1234 or 1.234"], {"decimal": "point"}, [1234]),
    ("job;predicted;upper\na;1;1.234", ["row 2", "--decimal"], {"decimal": "comma"}, [1234]),
    ("job;predicted;upper\na;1;1,234", ["row 2", "--decimal"], {"decimal": "comma"}, ["617/500"]),
    (HEAD + "a,1,2\nb,1,3\nTotal,2,5", ['row 4, column "job"', "--skip-row 4"], {"skip_rows": [4]}, [2, 3]),
    (HEAD + "a,1,2\nb,1,3\n,2,5", ["row 4", "no name"], {"skip_rows": [4]}, [2, 3]),
    ("predicted,upper\n" + "1,2\n" * 4 + "4,8", ["row 6", "sum"], {"keep_rows": True}, [2, 2, 2, 2, 8]),
    (HEAD + "a,1,2\n\na,1,3", ['row 4, column "job"', "row 2", "--keep-rows"], {"keep_rows": True}, [2, 3]),
    ("job,predicted,p99\na,1,7", ['"p99"', "--column upper=C"], {"columns": {"p99": "upper"}}, [7]),
    ("estimate,max,worst\n1,2,3", ['"max"', '"worst"'], {"ignore": ["max"]}, [3]),
    (workbook(ROWS[:2], ROWS), ["--sheet"], {"sheet": "Sheet"}, [5400]),
]


@pytest.mark.parametrize(("table", "parts", "way_out", "upper"), DOUBTS, ids=range(len(DOUBTS)))
def test_a_doubt_is_named_and_has_a_way_out(read, table, parts, way_out, upper):
    message = read.error(table)
    assert all(part in message for part in parts), message
    assert read.jobs(table, **way_out)["upper"] == upper


FAULTS = [
    (HEAD + "a,1,2\nb,5,4", 'row 3, column "upper": the predicted size "5" is above the upper size "4"'),
    (HEAD + "a,-1,2", 'row 2, column "predicted": expected a number from 0'),
    (HEAD + "a,1,", 'row 2, column "upper": the cell is empty'),
    (HEAD + "a,1,NaN", 'but found "NaN"'),
    (HEAD + "a,1,10²", 'but found "10²"'),
    (HEAD + "a,1,1_0", 'but found "1_0"'),
    (HEAD + "a,1,2 3", "is not a number"),
    (HEAD + "a,1,1/0", "zero denominator"),
    (HEAD + "a,1,1e999999999", "--max-digits"),
    (HEAD + "a,1,1:30", "hours or minutes"),
    (HEAD + "a,90,1:30:00", 'row 2, column "predicted": "90" has no unit'),
    (HEAD + "a,1,5,2,5", 'row 2: "5" is past the last header'),
    (HEAD + '"a,1,2\nb,1,2\nc",1,2', "row 2: a quoted cell runs on"),
    ("job;predicted;upper\na;1.5;2,5", "a decimal point; use one of them"),
    ("lower,predicted,deviation\n1,2,3", "could count from the lower or the predicted"),
    ("job,run1,run2\na,1,2", "--history"),
    (HEAD, "no job below the header"),
    ("\n\n", "the file is empty"),
    ("job,predicted\nééé,1\n".encode() + b"\xe9,1", "line 3: the file is UTF-8"),
    (b"\xd0\xcf\x11\xe0....", "old or encrypted Excel"),
    (workbook(ROWS)[:300], "not a readable .xlsx"),
    (
        workbook([ROWS[0], ["a", 1, 1, "=B2*2"]]),
        'row 2, column "upper": the formula "=B2*2" has no saved value',
    ),
]


@pytest.mark.parametrize(("table", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_named_with_its_place(read, table, message):
    assert message in read.error(table)


def test_a_missing_upper_column_is_never_quiet(read):
    assert "no upper column" in read("job,predicted\na,1").notes[0]
    assert "needs upper sizes" in read.error("job,predicted\na,1", budget=1)


def test_ignored_columns_are_listed(read):
    assert read("job,owner,predicted,upper,weight\na,me,1,2,3").notes == [
        'Ignored columns: "owner", "weight".'
    ]


def test_machines_may_have_names(read):
    table = 'job,predicted,upper,runs on\na,1,2,big mac\nb,1,2,"linux, arm"\nc,1,2,'
    instance = read(table, machines="linux,big mac,arm", speeds="1,2,1/2").instance
    assert instance.machine_names == ["linux", "big mac", "arm"]
    assert instance.eligible == [[1], [0, 2], None]
    assert 'row 2, column "runs on": there is no machine "big"' in read.error(table)


def test_a_weighted_budget_takes_the_weights(read):
    flags = {"uncertainty": "weighted-binary", "budget": "3/2"}
    assert read.jobs("predicted,upper,weight\n1,2,0.5", **flags)["weight"] == ["1/2"]
    assert 'row 2, column "weight": a weight must be above 0' in read.error(
        "predicted,upper,weight\n1,2,0", **flags
    )
    assert 'needs a column "weight"' in read.error("predicted,upper\n1,2", **flags)
