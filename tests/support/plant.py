"""A made-up export of a plant's orders, as untidy as real ones."""

import csv
import io
import random
from datetime import date, timedelta

WEEK = {"start": "2027-03-08 08:00", "hours": "mon-fri 08:00-16:00"}


def plant_rows(rows=2000, machines=30, seed=1, closed=0.7):
    source = random.Random(seed)
    for number in range(rows):
        due = date(2027, 3, 8) + timedelta(days=source.randint(-2, 3 + int(rows * (1 - closed) / machines)))
        yield {
            "Job": str(52_000 + number),
            "Customer": f"Customer {source.choice('ABCDEFG')}",
            "Work_Center": f"WC-{number % machines + 1}",
            "Status": source.choice(
                ["Closed", "Complete", "Canceled"] if source.random() < closed else ["Active", "Released"]
            ),
            "Promised_Date": "" if source.random() < 0.03 else due.isoformat(),
            "Est Total Hours": 0 if source.random() < 0.05 else source.randint(1, 56) / 4,
        }


def as_csv(rows):
    rows, file = list(rows), io.StringIO()
    writer = csv.DictWriter(file, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return file.getvalue().encode()
