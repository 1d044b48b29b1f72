import pytest

from tests.support.browser import chromium, new_page


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    """Also fails the test if the page crashed or asked another host for anything."""
    page, addresses = new_page(browser), []
    page.on("request", lambda request: addresses.append(request.url))
    yield page
    crashes = page.get_by_test_id("stException").count()
    page.close()
    assert not crashes
    assert not [url for url in addresses if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))]
