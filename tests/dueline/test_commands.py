"""The command, from its arguments to its output and exit status."""

import json
import os
import pty
import signal
import subprocess
import tomllib

import pytest

from solver import generate, read
from solver.exports import job_lists
from tests.support.batches import endless
from tests.support.shared import ROOT
from tests.support.stack import DUELINE, invoke, run_dueline, run_process

EXAMPLE = "job,p,d\nD1,20.1,52.1\nD2,20,52.25\nD3,18.1,53.7\nD4,18,53.75\nD5,16,54.25\n"


@pytest.fixture
def week12(tmp_path):
    (path := tmp_path / "week12.csv").write_text(EXAMPLE)
    return path


def lines(finished):
    return [json.loads(line) for line in finished.stdout.splitlines()]


def test_json_has_the_fixed_fields_and_nothing_else_is_printed(week12):
    finished = run_process("solve", week12, "--json")
    [record] = lines(finished)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert 0 <= record.pop("seconds") < 60
    assert list(record.items())[:7] == [
        ("name", "week12"),
        ("method", "exact"),
        ("status", "optimal"),
        ("total_tardiness", 58.4),
        ("lower_bound", 58.4),
        ("sequence", ["D1", "D3", "D5", "D4", "D2"]),
        ("notes", []),
    ]


def test_one_bad_file_gives_status_1_and_the_rest_is_solved(week12, tmp_path):
    finished = run_dueline("solve", tmp_path / "gone.csv", week12, "--json", "-m", "pairwise", "-m", "edd,spt")
    assert finished.returncode == 1
    assert [record["method"] for record in lines(finished)] == ["pairwise", "edd", "spt"]
    assert "gone.csv: it cannot be opened" in finished.stderr


@pytest.mark.parametrize(
    "options", ["--method best", "--time-limit 0", "--hours 25-26", "-o out.pdf", "-o no/folder.csv", "-o {}", "--nope"]
)
def test_wrong_usage_gives_status_2(week12, options):
    finished = run_dueline("solve", week12, *options.format(week12).split())
    assert (finished.returncode, finished.stdout, week12.read_text()) == (2, "", EXAMPLE)


def test_the_table_shows_names_as_typed_and_no_control_codes(tmp_path):
    (path := tmp_path / "[red]x.csv").write_text("job,p,d\n[bold]A[/] :smile:,1,1\n\x1b[2JBä,2,\nC,4,9\n", "utf-8")
    shown = run_dueline("solve", path).stdout
    assert all(text in shown for text in ("[bold]A[/] :smile:", "\\x1b[2JBä", "[red]x", "proven best", "Warning"))
    assert "B\\xe4" in run_process("solve", path, PYTHONIOENCODING="ascii").stdout


def test_exports_generate_and_template(week12, tmp_path):
    run_dueline("solve", week12, "-o", tmp_path / "out.xlsx")
    assert read(tmp_path / "out.xlsx")[0].names == ("D1", "D3", "D5", "D4", "D2")
    run_dueline("solve", week12, "-o", tmp_path / "out.csv", "--summary")
    assert "week12,exact,optimal,58.4,58.4" in (tmp_path / "out.csv").read_text()
    printed = run_dueline("generate", "--jobs", 9, "--count", 2, "--seed", 4).stdout
    assert [each.due_dates for each in read(printed.encode())] == [
        generate(jobs=9, seed=seed).due_dates for seed in (4, 5)
    ]
    assert [run_dueline("template", tmp_path / "new.xlsx").returncode for _ in range(2)] == [0, 2]


def test_on_a_terminal_a_long_solve_shows_progress_and_ctrl_c_keeps_its_best(tmp_path):
    (path := tmp_path / "hard.csv").write_bytes(job_lists([endless()], "csv"))
    screen, terminal = pty.openpty()
    command, environment = [*DUELINE, "solve", path, "--json"], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"0:00:02" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        record = json.loads(process.stdout.read())
    os.close(screen)
    assert (process.returncode, record["status"], record["cut_short"]) == (1, "feasible", "cancelled")


def test_submit_results_and_the_rest(up, week12, tmp_path):
    here = ("--data-dir", up.data_dir)
    batch = run_process("submit", week12, *here).stdout.strip()
    queued, direct = (
        lines(run_dueline("results", batch, "--wait", "--json", *here)),
        lines(run_dueline("solve", week12, "--json")),
    )
    assert queued[0] | {"seconds": 0} == direct[0] | {"seconds": 0}
    waited = run_dueline("submit", week12, tmp_path / "gone.csv", "--wait", "--json", *here)
    assert (waited.returncode, lines(waited)[0]["total_tardiness"]) == (1, 58.4)
    assert run_dueline("status", *here).stdout == "2 workers online.\n"

    long = up.client.submit([endless(seed) for seed in range(3)], time_limit=None)
    assert run_dueline("results", long, "--json", *here).returncode == 1
    assert run_dueline("cancel", long, *here).returncode == 0
    assert up.client.wait(long).state == "cancelled"
    assert "Queued 3 solves" in run_dueline("rerun", long, "--time-limit", 0.1, *here).stdout
    assert run_dueline("delete", long, *here).returncode == 0
    listing = run_dueline("batches", *here).stdout
    assert (batch in listing, long in listing) == (True, False)
    assert "There is no batch" in run_dueline("results", long, *here).stderr


def test_without_a_server_submit_says_what_to_start(week12, tmp_path):
    finished = run_dueline("submit", week12, "--data-dir", tmp_path)
    assert (finished.returncode, "Start `dueline up`" in finished.stderr) == (1, True)


def test_check_shows_what_was_understood_even_of_a_refused_file(tmp_path):
    (good := tmp_path / "good.csv").write_text(
        "Job,Op,Machine,Hours,Set-up (h),Due,Status\nA,1,P|Q,3,1,2027-03-10,open\nA,1,P|Q,3,1,2027-03-10,open\n"
        "A,2,R,2,0,2027-03-10,open\nB,1,P,5,0,2027-03-09,done\n"
    )
    (tied := tmp_path / "tied.csv").write_text("Job,Hours,Due date,Deadline\nA,1,2027-03-10,2027-03-12\n")
    options = ["--repeats", "once", "--start", "2027-03-08", "--hours", "8-16"]
    finished = run_dueline("check", good, tied, *options, "--json")
    read_well, refused = lines(finished)
    assert (finished.returncode, read_well["refusal"], read_well["doubts"]) == (1, None, [])
    assert [read_well[field] for field in ("jobs", "operations", "unit", "work", "first_due", "left_out")] == [
        *(1, 2, "hours", {"P": 2, "Q": 2, "R": 2}, "2027-03-10T16:00:00", {"finished": 1, "repeated": 1})
    ]
    assert (refused["columns"]["duration"], refused["jobs"]) == ("Hours", 0)
    assert refused["doubts"][0]["options"] == ["--columns due=Due date", "--columns due=Deadline"]
    shown = invoke("check", good, *options)
    assert shown.exit_code == 0
    assert all(text in shown.stdout for text in ("1 job, 2 operations", '"P|Q"', "Status: done", "2027-03-10 16:00"))


def test_repeats_add_up_or_are_wrong_usage_and_a_profile_keeps_them(tmp_path):
    (path := tmp_path / "a.csv").write_text("job,hours,due,status\nA,12,2027-03-05,open\nB,1,2027-03-05,done\n")
    week = ["--hours", "8-12", "--hours", "13-15", "--days-off", "2027-03-08", "--days-off", "2027-03-09"]
    start, profile = ["--start", "2027-03-08", "-o", tmp_path / "out.csv"], tmp_path / "week.toml"
    for options in ([*week, "--save-profile", profile], ["--profile", profile]):
        assert run_dueline("solve", path, *start, *options).returncode == 0
        assert "2027-03-10 08:00,2027-03-11 15:00,24," in (tmp_path / "out.csv").read_text()
    assert "start" not in profile.read_text()
    twice = run_dueline("solve", path, *start, "--unit", "hours", "--unit", "days")
    assert (twice.returncode, "--unit" in twice.stderr) == (2, True)


def test_known_optima_add_the_excess_and_a_disagreement_fails(week12, tmp_path):
    (known := tmp_path / "known.csv").write_text("instance,optimum\nweek12,58.4\n")
    finished = run_dueline("solve", week12, "--json", "--known", known, "-m", "exact,edd")
    exact, edd = lines(finished)
    assert (finished.returncode, exact["known_optimum"], exact["excess"]) == (0, 58.4, 0)
    assert edd["excess"] == pytest.approx(edd["total_tardiness"] - 58.4)
    known.write_text("instance,optimum\nweek12,58\n")
    finished = run_dueline("solve", week12, "--known", known)
    assert (finished.returncode, "Excess" in finished.stdout) == (1, True)
    assert "week12 disagrees with its known optimum. No order can total less than 58.4" in finished.stderr


def test_the_version():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert invoke("--version").stdout == f"dueline {declared}\n"
