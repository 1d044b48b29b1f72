import gc

from solver.formats.reading import _collector_paused


def test_overlapping_reads_leave_the_collector_on(monkeypatch):
    first = _collector_paused()
    first.__enter__()

    def look_just_before_the_first_read_ends():
        monkeypatch.undo()
        seen = gc.isenabled()
        first.__exit__(None, None, None)
        return seen

    monkeypatch.setattr(gc, "isenabled", look_just_before_the_first_read_ends)
    try:
        with _collector_paused():
            pass
        assert gc.isenabled()
    finally:
        gc.enable()
