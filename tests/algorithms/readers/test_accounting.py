"""A producer is known by its header and a job by its id, and every record is accounted for."""

import pytest

from algorithms.readers import TableOptions, read_input
from certificates import Malformed, write_instance

SACCT = "JobID|JobName|Elapsed|State\n"
TRACE = "task_id\thash\tname\tstatus\trealtime\n"


def sacct(*rows):
    """From an id, a name, minutes and perhaps a state."""
    cells = [(*row.split(), "COMPLETED")[:4] for row in rows]
    return SACCT + "".join(f"{id}|{name}|00:{int(time):02}:00|{state}\n" for id, name, time, state in cells)


def aligned(*rows):
    lines = [f"{id:<12} {name:>10} {time:>10} " for id, name, time in map(str.split, rows)]
    return "\n".join(["JobID           JobName    Elapsed ", "------------ ---------- ---------- ", *lines])


def suite(cases, attributes='name="s"'):
    """From a name, a time and perhaps a child element for each test."""
    parts = [(*case.split(), "")[:3] for case in cases.split(", ")]
    tests = "".join(
        f'<testcase classname="c" name="{n}" time="{t}">{more}</testcase>' for n, t, more in parts
    )
    return f"<testsuite {attributes}>{tests}</testsuite>"


def sizes(reading):
    jobs = write_instance(reading.instance)["jobs"]
    return dict(zip(jobs["name"], jobs["predicted"], strict=True))


@pytest.fixture
def several(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(files, history=False, **options):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_text(text)
        paths = [name for name in files if name != options.get("job_list")]
        return read_input(paths, machines=2, history=history, options=TableOptions(**options))

    return read


@pytest.mark.parametrize(
    ("content", "jobs", "said"),
    [
        (sacct("7 a 3 REQUEUED", "7.batch batch 3 CANCELLED", "7 a 9"), {"a": 540}, "of one id left out: 1"),
        (sacct("7 a 3 PREEMPTED", "7 a 0 PENDING"), {"a": 180}, "did not finish"),
        (sacct("7 a 2 RUNNING") + sacct("7 a 5", "8 b 1"), {"a": 300, "b": 60}, "repeated headers left out"),
        (sacct("7 a 1 FAILED", "8 a 5"), {"a": 300}, "attempts that did not finish left out: 1"),
        (sacct("7 a 5", "8 a 1 FAILED"), {"a (7)": 300, "a (8)": 60}, "did not finish"),
        (sacct("7 w 1 TIMEOUT", "8 w 2", "9 w 3"), {"w (7)": 60, "w (8)": 120, "w (9)": 180}, '"w (7)"'),
        (sacct("7_1 a 1 FAILED", "7_2 a 2", "8_1 a 3"), {"a (7_2)": 120, "a (8_1)": 180}, "attempts"),
        (sacct("7+0 a 1", "7+0.0 x 1", "7+1 b 1", "7+1.0 x 1"), {"a": 60, "b": 60}, "heterogeneous"),
        (sacct("7.batch batch 4", "7.extern extern 4", "7.0 x 3"), {"batch": 240}, "steps left out: 2"),
        (sacct("7.0 x 3", "7.1 y 1"), {"x": 180, "y": 60}, "Slurm"),
        (
            sacct("7_0 a 1", "7_[1-3:2,8] a 0 PENDING"),
            {"a (7_0)": 60, "a (7_1)": 60, "a (7_3)": 60, "a (7_8)": 60},
            '"7_[1-3:2,8]"',
        ),
        (aligned("31415926_100 a 00:01:00", "31415926_10+ python 00:01:00"), {"a": 60}, "steps left out: 1"),
        (aligned("1 assemble_+ 00:01:00", "2 b 00:02:00"), {"assemble_+": 60, "b": 120}, "Slurm has cut"),
        ("JobIDRaw|ElapsedRaw|Group|ExitCode|\n5|70|lab|0:0|\n6|9|lab|0:0|\n", {"5": 70, "6": 9}, '"Group"'),
        ("JobName|Elapsed|State\na|00:01:00|COMPLETED\n", {"a": 60}, "Slurm"),
        ("job_id,estimate,elapsed\n1,5,70\n2,6,80\n", {"1": 5, "2": 6}, '"elapsed"'),
        (TRACE + "1\ta/1\tA (x)\tFAILED\t1s\n2\ta/2\tA (x)\tFAILED\t2s\n", {"A (x)": 2}, "did not finish"),
        (TRACE + "1\ta/1\tA\tCOMPLETED\t5s\n" + TRACE + "1\ta/1\tA\tCACHED\t5s\n", {"A": 5}, "one hash"),
        (TRACE + "1\ta/1\tA\tCOMPLETED\t5s\n2\ta/2\tB\tABORTED\t-\n", {"A": 5, "B": 5}, "Never measured"),
        (
            "task_id\tprocess\tstatus\trealtime\n1\tA\tFAILED\t9s\n2\tA\tCOMPLETED\t5s\n",
            {"A (1)": 9, "A (2)": 5},
            "did not finish",
        ),
        (
            "process\ttag\tattempt\tstatus\ttime\trealtime\nA\t-\t1\tFAILED\t4h\t9\nA\t-\t2\tCOMPLETED\t8h\t5000\n",
            {"A": 5},
            "attempts",
        ),
        ("s\th:m:s\n3.0\t0:00:03\n9.0\t0:00:09\n4.0\t0:00:04\n", {"input": 4}, "other than the median"),
        ("s\th:m:s\tsample\n3.0\t0:00:03\tx\n9.0\t0:00:09\ty\n", {"x": 3, "y": 9}, "Snakemake"),
        (suite("TestA/x/y 2, TestA/x 3, TestA 4, TestAB 1"), {"c::TestA": 4, "c::TestAB": 1}, "subtests"),
        (suite("TestA 0, TestA/x 3, TestA/y 4"), {"c::TestA": 7}, "subtests"),  # in parallel, after it
        (suite("TestA 4, TestA/g 0, TestA/g/x 3, TestA/g/y 4"), {"c::TestA": 4}, "subtests"),
        (
            suite("TestA/x 3, TestA/y 4, a 1, a/b 2"),
            {"c::TestA/x": 3, "c::TestA/y": 4, "c::a": 1, "c::a/b": 2},
            "",
        ),
        (
            "<testsuites>" + suite("a 1", 'name="one"') + suite("a 2", 'name="two"') + "</testsuites>",
            {"c::a (one)": 1, "c::a (two)": 2},
            "",
        ),
        (suite("a 2, b 3", 'name="s" time="188"'), {"c::a": 2, "c::b": 3}, "Warning: The suites state 188 s"),
        (f'<testsuites time="60">{suite("a 2")}</testsuites>', {"c::a": 2}, "state 60 seconds"),
        (suite("a 2", 'name="s" tests="9"'), {"c::a": 2}, '"s" (9 against 1)'),
        (suite("a 2", 'name="s" time="NaN?"'), {"c::a": 2}, "were not compared"),
        (suite("a 2", 'name="s" time="name"'), {"c::a": 2}, "were not compared"),
        (suite("a 2, b 0 <skipped/>"), {"c::a": 2, "c::b": 0}, "always skipped"),
        (
            "Randomized with seed 1\n" * 4 + "a_spec.rb:2\nStarted at 12:30\nb c_spec.rb:3\n",
            {"a_spec.rb": 2, "b c_spec.rb": 3},
            "12:30",
        ),
        ("Here it is:\n\n```csv\njob,size\na,4\n```\nThanks, 2\n", {"a": 4}, "Markdown fence"),
        ('~~~json\r\n{"a": 4}\r\n~~~\r\n', {"a": 4}, ""),
        ("job,size\na,4\n```", {"a": 4}, ""),
        ("size,job\n4,a\n,```", {"a": 4}, ""),
        (
            "a.rb:1\nb/c:2\n..F.\nFinished in 3 seconds\n4 examples, 0 failures\n",
            {"a.rb": 1, "b/c": 2},
            "..F.",
        ),
        (
            aligned("1 \x1b[1ma\x1b[0m 00:01:00").replace(" \x1b", " " * 9 + "\x1b") + "\n$ ",
            {"a": 60},
            '("$")',
        ),
        ("name\tduration\trealtime\nA\t9m\t1m\n", {"A": 60}, "Nextflow"),
        ("user,start,elapsed\nann,2026-01-01,5\n", {"ann": 5}, "names were taken"),
        (suite("a 5 <testcase/>"), {"c::a": 5}, "subtests left out: 1"),
        (
            f"""<testsuites time="60">{suite("a 2", 'time="2"')}</testsuites>""",
            {"c::a": 2},
            "state 60 seconds",
        ),
        ('job,size,note\na,4,"see\n```\nx\n```\n"\nb,5,', {"a": 4, "b": 5}, ""),
    ],
    ids=lambda value: "" if isinstance(value, dict) or len(value) > 35 else value,
)
def test_the_jobs_and_the_account_of_the_rest(read, content, jobs, said):
    reading = read(content)
    assert sizes(reading) == jobs
    assert said in " ".join(reading.notes)


def test_totals_that_agree_need_no_word(read):
    assert len(read(suite("a 20, b 30.01", 'name="s" tests="2" time="50.4"')).notes) == 1


@pytest.mark.parametrize(
    ("content", "history", "message"),
    [
        ("41|align|00:10:00|COMPLETED\n42|sort|00:05:00|COMPLETED\n", True, "--noheader"),
        ("41    align   00:10:00   0:0 \n42     sort   00:05:00   0:0 \n", False, "--noheader"),
        ("NodeList|Timelimit|Elapsed\nn1|01:00:00|00:10:00\nn1||00:10:00\n", False, "only JobID tells"),
        (aligned("123456789_1+ a 00:01:00", "123456789_1+ a 00:02:00"), False, "cut the JobID"),
        (aligned("640_[3-10,1+ a 00:00:00"), False, "cut the JobID"),
        (sacct("7_[1-99999999] a 0 PENDING"), False, "--max-jobs"),
        ("JobID|JobName|AllocCPUS|State\n1|a|4|COMPLETED\n", True, "without Elapsed"),
        (
            "JobID|JobName|Submit|Elapsed\n1|a|2026-01-01T08:00:00|00:01:00\n2|a|2026-01-01T08:00:00|00:09:00\n",
            True,
            '2 jobs called "a"',
        ),
        ("task_id\tprocess\trealtime\n1\tA\t9s\n2\tA\t5s\n", True, '2 jobs called "A"'),
        ("JobID|Timelimit|Planned\n1|00:01:00|00:01:00\n1.batch||00:01:00\n", True, "without Elapsed"),
        ("JobID Elapsed ExitCode\n1 00:01:00 0:0\n2 00:01:00 0:0\n", False, "is the predicted size"),
        ('JobID|JobName|Elapsed\n1|"a|00:01:00\n2|b"|00:01:00\n', False, "a quoted cell runs on"),
        ("3 2 0\n1 1 1\n9 9 9\n", False, "each line could be a machine's"),
        ("```\njob,size\na,4\n```\n```\njob,size\nb,4\n```\n", False, "several Markdown fences"),
        ('<testsuite tests="0"/>', False, "without a job"),
    ],
    ids=range(15),
)
def test_a_doubt_is_named(read, content, history, message):
    assert message in read.error(content, history=history)


def test_columns_may_be_added_to_an_export(read):
    table = "JobID|Elapsed|Timelimit|eligible\n1|00:01:00|00:02:00|0 2\n1.0|00:01:00||\n"
    assert read.jobs(table, columns={"Timelimit": "upper"}) == {
        "name": ["1"],
        "predicted": [60],
        "upper": [120],
        "eligible": [[0, 2]],
    }


def test_traces_in_one_file_are_runs(read):
    first, second = "1\ta/1\tA\tCOMPLETED\t5s\n2\ta/2\tB\tCOMPLETED\t1s\n", "1\tb/1\tB\tCOMPLETED\t2s\n"
    reading = read(TRACE + first + TRACE + second + "2\tb/2\tA\tCOMPLETED\t7s\n", history=True)
    assert reading.runs.times == [[5, 1], [7, 2]]


def test_tasks_of_one_name_may_be_matched_in_their_order(several):
    files = {f"trace{k}": f"task_id\tprocess\trealtime\n1\tA\t{k}s\n2\tA\t9s\n" for k in (1, 3)}
    assert sizes(several(files, history=True, keep_rows=True)) == {"A#1": 2, "A#2": 9}


def test_a_name_with_more_rows_than_the_others_may_be_several_jobs(read):
    table = sacct("1 a 1", "2 a 9", "3 b 1", "4 a 1", "5 a 9", "6 b 1")
    assert 'Warning: "a" has 4 rows' in " ".join(read(table, history=True).notes)


def test_a_run_that_was_cut_short_counts_if_it_was_the_longest(read):
    table = sacct("1 a 5", "2 b 5", "3 a 50 TIMEOUT", "4 b 1 FAILED")
    assert read.jobs(table, history=True)["upper"] == [3000, 300]


def test_an_array_is_matched_by_its_indices_across_files(several):
    files = {"mon": sacct("7_1 a 1", "7_2 a 5"), "tue": sacct("9_2 a 7", "9_1 a 3")}
    assert sizes(several(files, history=True)) == {"a[1]": 120, "a[2]": 360}


def test_a_skipped_test_is_no_measurement_and_has_not_retired(several):
    last = suite("a 0 <skipped/>, b 7 <xfail/>").replace("xfail", 'skipped type="pytest.xfail"')
    reading = several({"1": suite("a 9, b 5"), "2": last}, history=True, only_latest=True)
    assert reading.runs.times == [[9, 5], [None, 7]]


SHARDS = {
    "r1/0": suite("up 1, a 1, b 1"),
    "r1/1": suite("up 1, c 1, d 1"),
    "r2/0": suite("up 1, a 2, c 2"),
    "r2/1": suite("up 1, b 2, d 2"),
}
MARKED = {
    f"r{run}/{shard}": suite(cases)
    for run in (1, 2)
    for shard, cases in enumerate(["a 1, b 0 <skipped/>", "a 0 <skipped/>, b 1"])
}


@pytest.mark.parametrize(
    "files", [SHARDS, MARKED, dict(sorted(SHARDS.items(), key=lambda item: item[0][::-1]))]
)
def test_shards_of_several_runs_are_never_guessed(several, files):
    for history in (False, True):
        with pytest.raises(Malformed, match="--runs"):
            several(files, history)
    reading = several(files | {"r2/2": "{}", "r2/3": ""}, history=True, runs="r[0-9]")
    assert reading.runs.labels == ["r1", "r2"] and all(map(all, reading.runs.times))


@pytest.mark.parametrize(
    ("runs", "history", "message"),
    [
        ("r1", True, 'matches nothing in the path "r2/0"'),
        ("(", True, "no regular expression"),
        ("r", True, "not the shards of one run"),
        ("r[0-9]", False, "give --history too"),
    ],
)
def test_a_bad_pattern_of_runs_is_refused(several, runs, history, message):
    with pytest.raises(Malformed, match=message):
        several(SHARDS, history, runs=runs)


def test_a_pattern_that_parts_the_shards_is_warned_of(several):
    assert "--runs matches too much" in " ".join(several(SHARDS, history=True, runs=".+").notes)


def test_shards_may_run_one_file_in_different_projects(several):
    report = '<testsuite name="a.ts" hostname="{}"><testcase classname="a.ts" name="x" time="2"/></testsuite>'
    reading = several({f"r-{name}": report.format(name) for name in ("edge", "webkit")}, runs="^r")
    assert sizes(reading) == {"a.ts::x (a.ts edge)": 2, "a.ts::x (a.ts webkit)": 2}
    assert "in different suites" in reading.notes[0]


def test_runs_whose_tests_come_and_go_are_no_shards(several):
    files = {
        "1": suite("a 1, b 1, c 1"),
        "2": suite("a 1, b 1, d 1"),
        "3": suite("a 1"),
        "4": suite("a 1, b 1, e 1"),
    }
    assert len(several(files, history=True).runs.labels) == 4


def test_benchmarks_are_named_by_their_paths(several):
    files = {
        f"run{run}/{rule}/x.tsv": f"s\th:m:s\n{run * time}.0\t0:00:01\n"
        for run in (1, 3)
        for rule, time in (("map", 1), ("sort", 5))
    }
    assert sizes(several(files, history=True, runs="run[0-9]")) == {"map/x": 2, "sort/x": 10}
    with pytest.raises(Malformed, match="--runs"):
        several(files, history=True)
    assert list(sizes(several(dict(list(files.items())[:2]), runs="x"))) == ["map/x", "sort/x"]
    repeats = dict.fromkeys(("a.tsv", "b.tsv"), "s\th:m:s\n1.0\t0:00:01\n7.0\t0:00:07\n")
    assert several(repeats, history=True).runs.times == [[1, 1], [7, 7]]


REPORT = '<testsuite><testcase classname="t.test_a.B" name="test_x[a/b.py::c]" time="4"/></testsuite>'
NODE = "t/test_a.py::B::test_x[a/b.py::c]"


def test_a_list_of_jobs_may_be_what_pytest_prints(several):
    warnings = "=== warnings summary ===\nt/test_a.py::gone\n  t/test_a.py:3: Warning\n\n"
    listed = f"{NODE}\nt/test_b.py::new\n\n{warnings}2/3 tests collected (1 deselected) in 0.04s\n"
    assert sizes(several({"r": REPORT, "list": listed}, job_list="list")) == {NODE: 4, "t/test_b.py::new": 4}
    for text, message in (
        (f"{NODE}\n\nERROR t/test_b.py\n1 test collected, 1 error in 0.1s\n", "could not collect"),
        ("<Module test_a.py>\n=== 1 test collected in 0.1s ===\n", "no node id"),
    ):
        with pytest.raises(Malformed, match=message):
            several({"r": REPORT, "list": text}, job_list="list")


def test_both_spellings_of_a_test_are_one_job(several):
    assert sizes(several({"1": REPORT, "2": f'{{"{NODE}": 6}}'}, history=True)) == {NODE: 5}


def test_titles_are_grouped_by_their_suite(read):
    cases = '<testcase classname="opens" name="{0} opens" time="1"/>'
    cases += '<testcase classname="a b" name="{0} a b" time="2"/>'
    suites = "".join(
        f'<testsuite name="{name}">{cases.format(name)}</testsuite>' for name in ("Cart", "Help")
    )
    assert sizes(read(f"<testsuites>{suites}</testsuites>", group_by="class")) == {"Cart": 3, "Help": 3}
    assert "--group-by" in read.error(f"<testsuites>{suites}</testsuites>", group_by="file")
