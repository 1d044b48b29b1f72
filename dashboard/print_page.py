"""One self-contained page to print for the shop floor."""

from importlib.resources import files

from jinja2 import Environment

from dashboard.words import amount, figure, when
from solver import Result
from solver.result import verdict


def print_page(result: Result) -> str:
    instance = result.instance
    p, d = instance.p.tolist(), instance.d.tolist()
    per_tick, time, bars = 100 / sum(p), 0, []
    for job in result.order:
        late = min(p[job], max(0, time + p[job] - d[job]))
        due = min(max(d[job] * per_tick, 0), 100)
        bars.append(
            {"left": time * per_tick, "on_time": (p[job] - late) * per_tick, "late": late * per_tick, "due": due}
        )
        time += p[job]
    template = Environment(autoescape=True).from_string(
        files(__package__).joinpath("print_page.html").read_text("utf-8")
    )
    return template.render(
        result=result,
        rows=zip(result.schedule(), bars, strict=True),
        extras=result.extra_columns(),
        total=amount(result.total_tardiness, instance.unit),
        verdict=verdict(result.gap, instance.unused),
        unit=f" ({instance.unit})" if instance.unit else "",
        figure=figure,
        when=when,
    )
