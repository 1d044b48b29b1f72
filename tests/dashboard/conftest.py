import pytest


@pytest.fixture
def page(browser):
    """Also fails the test if the page crashed or asked another host for anything."""
    page, addresses = browser.new_page(), []
    page.on("request", lambda request: addresses.append(request.url))
    yield page
    crashes = page.get_by_test_id("stException").count()
    page.close()
    assert not crashes
    assert not [url for url in addresses if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))]
