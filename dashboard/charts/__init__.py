"""Altair charts as pure functions of results. Users' text is only ever data in them, never a field name."""
