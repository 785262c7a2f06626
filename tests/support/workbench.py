"""A workbench of one's own, and a page of it in a browser."""

import base64
import shutil
import threading
from contextlib import contextmanager
from functools import cache

from sitefx.workbench.listener import Listener
from sitefx.workbench.project import PROJECT_FILE, parse_project

from .shared import program

_FLAGS = "--disable-quic --disable-background-networking --disable-component-update --disable-sync"
_PATIENCE = 240_000  # ms, since a first run compiles the solvers


@contextmanager
def listening(folder):
    with Listener(folder, 0) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.05,), daemon=True).start()
        yield listener
        listener.shutdown()


@contextmanager
def browsers():
    """It gives a function that launches the system's Chromium or Firefox, each once."""
    from playwright.sync_api import sync_playwright

    @cache
    def launch(name):
        if name == "chromium":
            path = program("chromium")
            return playwright.chromium.launch(executable_path=path, args=_FLAGS.split())
        path = shutil.which("firefox") or program("firefox-esr")
        return playwright.firefox.launch(channel="moz-firefox", executable_path=path)

    with sync_playwright() as playwright:
        yield launch


@contextmanager
def chromium():
    with browsers() as launch:
        yield launch("chromium")


class Bench:
    """Each action waits until the page has settled. `faults` has its errors and stray requests."""

    def __init__(self, browser, address, folder, size=(1280, 800)):
        self.page = browser.new_page(viewport=dict(zip(("width", "height"), size, strict=True)))
        self.folder, self.faults = folder, []
        self.page.set_default_timeout(_PATIENCE)
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.page.on(
            "console", lambda m: m.type in ("error", "warning") and self.faults.append(m.text)
        )
        self.page.on(
            "request",
            lambda r: r.url.startswith((address, "blob:", "data:")) or self.faults.append(r.url),
        )
        self.page.goto(address)
        self.settle()

    def settle(self):
        for _ in range(2):  # one piece of work can start another
            self.page.wait_for_timeout(30)
            self.page.locator("body[aria-busy=false]").wait_for()

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def tab(self, name):
        self.press(name, "link")

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def type(self, label, text, last=("Enter",)):
        self.page.get_by_label(label, exact=True).select_text()
        self.page.keyboard.type(text)
        self.keys(*last)

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)
        self.settle()

    def canvas(self, name):
        return self.page.locator(f'canvas[aria-label="{name}"]')

    def pixel(self, name, point):
        """Of a point in the plot's own units, or of the nearest within its frame."""
        return self.canvas(name).evaluate(
            """(canvas, [x, y]) => { const corner = canvas.getBoundingClientRect();
            const { left, top, right, bottom } = canvas.plot.box;
            const within = (value, low, high) => Math.min(Math.max(value, low), high);
            return [corner.left + within(canvas.plot.x(x), left, right),
                    corner.top + within(canvas.plot.y(y), top, bottom)] }""",
            [float(each) for each in point],
        )

    def click(self, name, point):
        self.page.mouse.click(*self.pixel(name, point))
        self.settle()

    def drag(self, name, start, end):
        first, last = self.pixel(name, start), self.pixel(name, end)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        self.page.mouse.move(*last, steps=5)
        self.page.mouse.up()
        self.settle()

    def picture(self, name):
        self.page.mouse.move(0, 0)
        return self.canvas(name).evaluate("canvas => canvas.toDataURL()")

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def run(self, label):
        self.press(label)
        self.finish()

    def finish(self):
        self.page.locator("#deliver:enabled").wait_for(state="attached")
        self.settle()

    def reload(self):
        self.page.reload()
        self.settle()

    def show(self, name):
        self.choose("Site", name)

    def drop(self, *paths):
        files = [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in paths]
        self.page.evaluate(
            """(files) => { const dataTransfer = new DataTransfer();
            for (const [name, text] of files) dataTransfer.items.add(
              new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
            document.ondrop({ type: "drop", dataTransfer, preventDefault() {} }) }""",
            files,
        )
        self.settle()

    def saved(self, name, role="button"):
        """The file that this control saves."""
        with self.page.expect_download() as download:
            self.press(name, role)
        download.value.save_as(path := self.folder / ".saved" / download.value.suggested_filename)
        return path

    def has(self, selector):
        return self.page.locator(selector).count() > 0

    def value(self, label):
        return self.page.get_by_label(label, exact=True).input_value()

    @property
    def sites(self):
        project = parse_project((self.folder / PROJECT_FILE).read_text(encoding="utf-8"))
        return {site.name: site.model_dump(mode="json") for site in project.sites}

    @property
    def site(self):
        [only] = self.sites.values()
        return only
