"""From one batch's page to that of the batch which follows it."""

from tests.support.browser import batch_in_address, press, settle


def next_results(up, page, button):
    """Presses a button that makes a batch, and returns its results."""
    earlier = page.url.partition("id=")[2].partition("&")[0] or "none"
    press(page, button)
    page.wait_for_url(lambda url: "/batch?id=" in url and earlier not in url)
    up.client.wait(batch := batch_in_address(page))
    settle(page)
    return list(up.client.results(batch))
