import re


def follow(page, *links):
    for link in links:
        getattr(page, "page", page).wait_for_load_state()  # it may be a part of one
        if page.locator(".menu li[hidden]", has_text=link).count():
            page.get_by_role("button", name="More", exact=True).click()
        page.get_by_role("link", name=link).first.click()


def submit(page, button, fields=()):
    for label, value in dict(fields).items():
        field = page.get_by_label(re.compile(rf"^\s*{re.escape(label)}"))
        if value is True:
            field.check()
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)
    page.get_by_role("button", name=button).click()


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def sign_in(page, site, role):
    """To the demo, with the password that it printed."""
    page.goto(site.url)
    password = re.search(rf"{role}\s+password: (\w+)", site.output)[1]
    submit(page, "Sign in", {"Username": role, "Password": password})
    return page
