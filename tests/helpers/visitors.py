"""Serving a reader site, and visiting it in a browser."""

import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from playwright.sync_api import expect

expect.set_options(timeout=20_000)
WIDE, TALL = (1920, 1080), (1080, 1920)


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_): ...


@contextmanager
def serving(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as served:
        threading.Thread(target=served.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{served.server_port}"
        served.shutdown()


class Visitor:
    """One who has either a mouse and a keyboard, or fingers only."""

    def __init__(self, page, root, touch, kiosk):
        self.page, self.root, self.touch, self.kiosk = page, root, touch, kiosk
        self.fingers = page.context.new_cdp_session(page)
        self.paired = page.viewport_size["width"] > page.viewport_size["height"]

    def open(self, place=""):
        self.page.goto(f"{self.root}index.html{'?kiosk' * self.kiosk}#/{place}")
        if place.startswith("read/"):
            self.is_at(place.partition("?")[0])

    def press(self, target):
        """A locator, or the name of a button or a link."""
        if isinstance(target, str):
            target = self.page.locator("a:visible, button:visible").get_by_text(target, exact=True).last
        target.tap() if self.touch else target.click()

    def is_at(self, place):
        expect(self.page).to_have_url(re.compile(f"#/{re.escape(place)}(/[^/?]+)*([?&].*)?$"))
        self.page.wait_for_selector("main:not([aria-busy]) .stage:not(.turning) .layer")

    def middle(self):
        box = self.page.locator(".stage").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def stroke(self, *paths):
        """Each path is one finger's."""
        for step, points in enumerate(zip(*paths, strict=True)):
            touches = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(points)]
            self.fingers.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": touches}
            )
        self.fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def swipe(self, distance):
        x, y = self.middle()
        if self.touch:
            return self.stroke([(x + distance * step / 4, y) for step in range(5)])
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + distance, y, steps=4)
        return self.page.mouse.up()

    def search(self, text, pinyin):
        box = self.page.get_by_label("检索词")
        if not self.touch:
            box.fill(text)
            return box.press("Enter")
        self.press(box)
        self.press("清空")
        for char, syllable in zip(text, pinyin.split(), strict=True):
            for letter in syllable:
                self.press(self.page.locator(".keys").get_by_text(letter, exact=True))
            self.press(self.page.locator(".candidates").get_by_text(char, exact=True))
        return self.press("检索")

    def page_box(self, number):
        return self.page.locator(f".layer svg[data-page='{number}']").bounding_box()


@contextmanager
def visiting(browser, root, size=WIDE, touch=False, *, phone=False, expected=""):
    """Fails on any error in the page or missing file that is not `expected`, and on a request that leaves the site."""
    faults = []

    def is_fault(message):
        return message.type == "error" and not (expected and re.search(expected, message.text))

    with browser.new_context(
        viewport={"width": size[0], "height": size[1]}, has_touch=touch, is_mobile=phone
    ) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: is_fault(message) and faults.append(message.text))
        context.on("request", lambda request: request.url.startswith(root) or faults.append(request.url))
        yield Visitor(page, root, touch, touch and not phone)
    assert not faults, faults
