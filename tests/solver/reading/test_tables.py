"""Finding the table and its columns in text files."""

import pytest

from tests.support.reading import (
    after_each_answer,
    assert_fault,
    doubt,
    jobs,
    one,
    read_text,
    reading,
)

JOBS = [("A", 5, 9), ("B", 2.5, -7), ("C", 4, 6)]
ROWS = "A,5,9\nB,2.5,-7\nC,4,6\n"
PLAIN = "job,duration,due\n" + ROWS


@pytest.mark.parametrize(
    "text",
    [
        *(PLAIN.replace(",", separator) for separator in (",", ";", "\t", "|", " ", ", ", " ; ", "    ")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", ",,\n,,,\n")),
        PLAIN.upper(),
        PLAIN.rstrip(),
        PLAIN + "\x1a",
        "sep=;\n" + PLAIN.replace(",", ";"),
        f"```csv\n{PLAIN}```\n",
        '"job","duration","due"\n"A","5","9"\n"B","2,5","-7"\n"C","4","6"\n',
        "| job | duration | due |\n|---|---|---|\n| A | 5 | 9 |\n| B | 2.5 | -7 |\n| C | 4 | 6 |\n",
        "Job name    Processing time    Due date\nA    5    9\nB    2.5    -7\nC    4    6\n",
        "due,job,duration\n9,A,5\n-7,B,2.5\n6,C,4\n",
        "Backlog; line 2\nDate,Time\n2027-03-01,08:00\n\n" + PLAIN,
        ",,,,\n,,job,duration,due\n,,A,5,9\n,,B,2.5,-7\n,,C,4,6\n",
        "job,A,B,C\nduration,5,2.5,4\ndue,9,-7,6\n",
        "Week 12\njob;A;B;C;Total\ndue;9;-7;6;\nduration;5;2,5;4;11,5\n",
        PLAIN + "Total,11.5,\n",
        PLAIN + "Summe:,11.5,8\n",
        PLAIN + ",11.5,\n",
        PLAIN + "\nExported by the ERP system\n",
        "job,duration,due\nA,5,9\nB,2.5,-7\nTotal week 1,7.5,\nC,4,6\nSubtotal,4,\nGrand total,11.5,\n",
        "job,duration,due\nA,5,9\njob,duration,due\nB,2.5,-7\n# rush\nC,4,6\n",
        "job,duration,due\n,h,-\n" + ROWS,
        ROWS,
    ],
)
def test_every_form_gives_the_same_jobs(text):
    assert jobs(one(text)) == JOBS


@pytest.mark.parametrize(
    "header",
    [
        "Order No.,Processing Time,Deadline",
        "jobId,processingTime,dueDate",
        "task_name,p_j,d_j",
        "Work order,Run time [h],Ship date",
        "Auftrag,Dauer,Liefertermin",
        "Auftragsnummer,Bearbeitungsdauer (Std.),Faelligkeitsdatum",
        "Tâche,Durée,Date d'échéance",
        "Commande,Temps d’usinage,Date limite",
        "Pedido,Duración,Fecha de entrega",
        "Trabajo,Tiempo de proceso,Vencimiento",
        "Заказ,Время обработки,Срок сдачи",
        "Работа,Продолжительность,Директивный срок",
    ],
)
def test_headers_are_known_by_meaning(header):
    instance = one(f"{header}\n{ROWS}")
    assert jobs(instance) == JOBS
    assert not instance.notes


@pytest.mark.parametrize(
    ("name", "header", "encodings"),
    [
        ("Gehäuse", "Auftrag;Dauer;Fälligkeit", "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1252 mac-roman"),
        ("Pièce à café", "Tâche;Durée;Échéance", "cp1252 mac-roman"),
        ("Корпус", "Заказ;Длительность;Срок", "utf-8 utf-16-le cp1251"),
        ("Втулка ВАЛЫ", "job;p;d", "cp1251"),
        ("齿轮轴 电机座", "job;p;d", "gbk"),
    ],
)
def test_encodings(name, header, encodings):
    for encoding in encodings.split():
        instance = one(f"{header}\n{name};5;9\n".encode(encoding))
        assert (instance.names, bool(instance.notes)) == ((name,), not encoding.startswith("utf")), encoding


@pytest.mark.parametrize(("name", "encoding"), [("齿轮", "gbk"), ("Gehäuse", "cp850"), ("Корпус", "koi8-r")])
def test_a_named_encoding_wins(name, encoding):
    assert one(f"job,p,d\n{name},5,9\n".encode(encoding), encoding=encoding).names == (name,)


def test_names_stay_as_typed_and_repeats_stay_apart():
    names = ["007", "NA", "1e3", "null", "=1+1", "1.50", "007", "Total station", 'Pipe 3/4" x', "two\nlines", "#12"]
    rows = "".join('"{}",1,2\n'.format(name.replace('"', '""')) for name in names)
    assert list(one("job,p,d\n" + rows, repeats="each").names) == names


def test_a_job_called_total_is_kept():
    assert jobs(one(PLAIN + "Total,3,20\n"))[-1] == ("Total", 3, 20)


def test_each_row_that_is_left_out_has_its_place_and_its_kind():
    text = "Plan\njob,p,d,Status\nA,5,9,Open\nB,0,9,Open\nC,1,9,Closed\nTotal,6,,\n\nLast job\n"
    assert {row.place: row.kind for row in reading(text).left_out} == {
        "row 1": "other",
        "row 4": "no_work",
        "row 5": "finished",
        "row 6": "other",
        "row 8": "other",
    }


@pytest.mark.parametrize(
    "text",
    [
        "Job,Due Date,Remaining Time\nA,9,5\nB,7,3\n",
        "Job;Due Date;Time Left\nA;9;5\nB;7;3\n",
        "Job Processing time (days) Due date (days hence)\nA 5 9\nB 3 7\n",
        "Order no Customer name Run time Due date\nA x 5 h 9\nB y 3 h 7\n",
        "Backlog,,p. 1\nJob,Hours,Due\nA,5,9\nBacklog,,p. 2\nJob,Hours,Due\nB,3,7\nopen.rpt\n",
        "Shop: Single\nJob: A\n RGB: 0;9;2\n Release: 0\n Due: 9\n Weight: 1\n Oper: M1;5;A\n\nJob: B\n Due: 7\n "
        "Oper: M1;3;A\n",
    ],
)
def test_pasted_headers_pages_and_lekin(text):
    assert jobs(one(text)) == [("A", 5, 9), ("B", 3, 7)]


@pytest.mark.parametrize("text", [PLAIN.replace("B,", "Bracket,,\nB,"), PLAIN + "Bracket,,\n"])
def test_a_name_without_figures_is_asked_about(text):
    assert '"Bracket"' in doubt(text).text
    assert jobs(one(text, ignore="others")) == JOBS


@pytest.mark.parametrize(
    "columns",
    ["job=A,duration=C,due=B", "job=Ref,duration=beta,due=Alpha", "job=1,duration=3,due=2", "duration=Beta,due=B"],
)
def test_columns_can_be_named(columns):
    assert jobs(one("Plan\nRef,Alpha,Beta\nA,9,5\nB,7,3\n", columns=columns)) == [("A", 5, 9), ("B", 3, 7)]


@pytest.mark.parametrize("text", ["job name due date run time\nA 9 5\nB 7 3\n", "Job Run time Due date\nOrder 1 5 9\n"])
def test_a_pasted_header_whose_words_cannot_be_told_apart_is_asked_about(text):
    assert doubt(text).kind == "duration"


@pytest.mark.parametrize(
    "text",
    [
        "Hours Due Machine Order no\n3 9 Mill 1 A\n4 7 Mill 2 B\n",
        "MACHINE HOURS DUE JOB STATUS\nMill 1 3 9 Open\nMill 2 4 7 Open\n",
        "Machine Hours Due Cost Job Status\nMill 1 3 9 25 Open\n",
    ],
)
def test_a_name_and_a_header_of_two_words_each_shift_no_cell_unasked(text):
    assert not reading(text, ignore="others").problems


def test_cells_that_are_split_by_single_spaces_can_be_confirmed():
    [found] = after_each_answer("job p d Customer\nA 5 9 North\nB 3 7 South\n", "spaces")
    assert (jobs(found), found.extras) == ([("A", 5, 9), ("B", 3, 7)], {"Customer": ("North", "South")})


def test_columns_override_what_would_be_recognised():
    assert one("job,duration,actual,due\nA,5,6,9\n", columns="duration=actual").durations == (6,)
    assert one("job,duration,actual,due\nA,5,6,9\n", columns="duration=C").durations == (6,)
    assert jobs(one("2\n9 5\n7 3\n", columns="duration=B,due=A")) == [("1", 5, 9), ("2", 3, 7)]
    assert jobs(one("Job,X,Y\nA,3,7\nB,7,9\nC,5,14\n", columns="job=A,duration=B,due=C"))[2] == ("C", 5, 14)
    assert len(read_text("job,p,d,line\nA,1,2,x\nB,1,2,y\n", columns="instance=line")) == 2


def test_an_instance_column_splits_the_table():
    first, second = read_text("instance,p,d\nmon,1,2\ntue,3,4\nmon,5,6\n")
    assert (first.name, first.durations, second.name, second.durations) == ("plan/mon", (1, 5), "plan/tue", (3,))


@pytest.mark.parametrize(
    "text",
    [
        "5 9\n3 -7\n",
        "2\n5 9\n3 -7\n",
        " 2 \n5\t9\n3\t-7\n\nRDD=0.2\nTF = 0.6\n",
        "# set 1\n5,9\n3,-7\n",
    ],
)
def test_bare_rows(text):
    assert jobs(one(text)) == [("1", 5, 9), ("2", 3, -7)]


def test_a_first_column_that_counts_the_rows_names_them():
    assert jobs(one("1 5 9\n2 3 -7\n3 1 1\n"))[1] == ("2", 3, -7)


def test_or_library_files():
    numbers = [number for k in range(125) for number in (*range(k + 1, k + 11), *[7] * 10, *range(50, 60))]
    text = "\n".join(" ".join(map(str, numbers[first : first + 20])) for first in range(0, len(numbers), 20))
    instances = read_text(text)
    assert len(instances) == 125
    assert (instances[3].name, instances[3].durations[0], instances[3].due_dates[0]) == ("plan/4", 4, 50)
    assert (instances[3].weights[0], read_text(text, ignore="weight")[3].weights[0]) == (7, 1)
    assert not reading(text[:-30]).problems


@pytest.mark.parametrize(
    ("text", "kind", "place", "value"),
    [
        ("", "empty", "plan.csv", ""),
        ("job,p,d\n", "empty", "plan.csv", ""),
        ("job,p,d\nA,5,\n", "column", "plan.csv", ""),
        ("job,p,d\nA,5,5,9\n", "bad_row", "row 2", "4 cells"),
        ("job,p,d\nA,tbd,tbd\nB,5,9\n", "bad_row", 'row 2 (job "A"), column B', '"tbd"'),
        ("job,p,d\nA,5,9\nB,,7\n", "bad_row", 'row 3 (job "B"), column B', ""),
        ("job,p,d\nA,1,2\nB,2,3\nAll,3,\n", "bad_row", 'row 4 (job "All"), column C', ""),
        ("job,A,B\np,1,x\nd,1,2\n", "bad_row", 'column C (job "B"), row 2 "p"', '"x"'),
        ('job,p,d\n"A,5,9\nB,3,7\n', "file", "row 2", '"'),
        ('job,p,d\n"A,5,9\nB",3,7\n', "file", "row 2", '"'),
        ("3\n5 9\n3 7\n", "count", "plan.csv", "3 jobs"),
        ("5 9\n3\n4 6\n", "bad_row", "row 2", ""),
        ("5 9\nx y\n4 6\n", "bad_row", "row 2", '"x"'),
        ("x 9\n3 7\n4 6\n", "bad_row", "row 1", '"x"'),
        ("<html><table></table></html>", "file", "plan.csv", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "file", "plan.csv", "binary"),
        ("param: p d :=\n1 5 9\n2 3 7;\n", "file", "plan.csv", "AMPL"),
        ("n = 2;\nduration = [5, 3];\ndue = [9, 7];\n", "file", "plan.csv", "MiniZinc"),
        ("Shop: Job\nJob: A\n Due: 9\n Oper: M1;5;A\n Oper: M2;5;A\n", "file", "line 5", '"A"'),
    ],
)
def test_a_fault_has_its_kind_and_its_place(text, kind, place, value):
    assert_fault(text, kind, place, value)
