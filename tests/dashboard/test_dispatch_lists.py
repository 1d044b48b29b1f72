"""What dispatch lists and a copied route say about each part, for a list as a plant exports it."""

from dashboard.routed import Routed
from dashboard.views.result.lists import dispatch_columns
from dashboard.views.result.order_form import RouteGrid
from solver import read, solve
from solver.planning.revision import route_like

EXPORT = """Order,Step,Machine,Hours,Cooling (h),Due,Status,Customer,Town,Agent,Item,Description
A,10,Saw,1,0,9,Closed,Acme,Leeds,Kim,Lid,Cut to length
A,20,Oven,2,8,9,Open,Acme,Leeds,Kim,Lid,Harden
A,30,Mill,1,0,9,Open,Acme,Leeds,Kim,Lid,Face both sides
B,10,Oven,1,0,20,Open,Cole,York,Lee,Tub,Anneal
"""


def oven_list():
    routed = Routed(solve(read(EXPORT.encode(), unit="hours")[0]))
    oven = [each.name for each in routed.plant.stations].index("Oven")
    return dict(dispatch_columns(routed, oven, routed.queues[oven]))


def test_a_column_that_describes_the_step_is_not_crowded_out_by_those_of_its_order():
    columns = oven_list()
    assert (columns["Description"], "Item" in columns) == (["Harden", "Anneal"], False)


def test_a_part_comes_from_the_machine_of_its_finished_row():
    assert oven_list()["Comes from"] == ["Saw", "First step"]


def test_a_rest_is_named_with_the_next_machine():
    assert oven_list()["Goes to"] == ["Mill, after a rest of 8 hours", "Finished"]


def test_the_grid_of_a_copied_route_shows_its_rest():
    [plant] = read(EXPORT.encode(), unit="hours")
    assert [row["rest"] for row in RouteGrid(plant, route_like(plant, 0)).rows()] == [8, 0]
