import pytest


@pytest.fixture
def page(tab):
    """Also fails the test if the page crashed or asked another host for anything."""
    addresses = []

    def note(request):
        addresses.append(request.url)

    tab.on("request", note)
    yield tab
    tab.remove_listener("request", note)
    crashes = tab.get_by_test_id("stException").count()
    tab.goto("about:blank")
    assert not crashes
    assert not [url for url in addresses if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))]
