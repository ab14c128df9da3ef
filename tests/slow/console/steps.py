"""What the console's tests do in a page."""


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def fill(page, *values):
    """Type into the focused field and those after it, and send the form."""
    for number, value in enumerate(values):
        if number:
            page.keyboard.press("Tab")
        page.keyboard.type(value)
    page.keyboard.press("Enter")


def rows(page, table):
    return page.locator(f"#{table} tbody tr")
