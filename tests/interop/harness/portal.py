"""What a user does in the portal, and small files to give it."""

import re
import subprocess
from os import environ
from pathlib import Path
from typing import Any, Literal

from playwright.sync_api import Locator, Page, expect

from .browser import PATIENCE_MS

PASSWORD = "a long password"

# Imports, subscribes, logs out and reads, as a script of some other page would. Gives how each call ended.
CALLS = """async ([api, uid, text]) => {
    const body = new FormData();
    body.append("file", new File([text], "planted.stp"));
    const call = (path, more) => fetch(`${api}/${path}`, { credentials: "include", ...more });
    const calls = await Promise.allSettled([
        call("imports", { method: "POST", mode: "no-cors", body }),
        call(`subscriptions/${uid}`, { method: "PUT" }),
        call("session", { method: "DELETE" }),
        call("products"),
    ]);
    return calls.map(({ status }) => status);
}"""


def part21(*entities: str, date: str = "") -> str:
    """#2 is the context of products, and #3 that of definitions."""
    name = f"FILE_NAME('','{date}',(''),(''),'','','');" if date else ""
    return f"""ISO-10303-21;HEADER;{name}FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;DATA;
        #1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');
        #3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
        {"".join(entities)}ENDSEC;END-ISO-10303-21;"""


def product(number: int, id: str, name: str, description: str = "") -> str:
    """Its definition is `number`."""
    return f"""#{number + 1}=PRODUCT('{id}','{name}','{description}',(#2));
        #{number + 2}=PRODUCT_DEFINITION_FORMATION('A','{description}',#{number + 1});
        #{number}=PRODUCT_DEFINITION('design',$,#{number + 2},#3);"""


def written(path: Path, text: str) -> Path:
    path.write_text(text)
    return path


def log_in(page: Page, user: str, password: str = PASSWORD) -> None:
    page.get_by_label("User").fill(user)
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def find(page: Page, text: str) -> None:
    """Opens the first suggestion of the search."""
    page.get_by_role("combobox", name="Search").fill(text)
    page.get_by_role("listbox").get_by_role("option").first.click()
    expect(page.locator("main")).not_to_have_attribute("aria-busy", "true")


def link(page: Page | Locator, name: str) -> Locator:
    return page.get_by_role("link", name=name).first


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name, exact=True)


def region(page: Page, name: str) -> Locator:
    return page.get_by_role("region", name=name, exact=True)


def rows(page: Page, text: str | re.Pattern[str] = "") -> Locator:
    return page.get_by_role("treeitem").filter(has_text=text)


def selected(page: Page) -> Locator:
    return page.get_by_role("treeitem", selected=True)


def press(page: Page, *keys: str) -> None:
    for key in keys:
        page.keyboard.press(key)


def download(page: Page, control: Locator) -> tuple[str, str]:
    with page.expect_download() as started:
        control.click()
    return started.value.suggested_filename, started.value.path().read_text()


def drop(page: Page, *paths: Path) -> None:
    """As the desktop does it, so folders work too."""
    zone = page.locator(".drop-zone").bounding_box()
    assert zone
    data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
    protocol = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        protocol.send(
            "Input.dispatchDragEvent", {"type": step, "x": zone["x"] + 9, "y": zone["y"] + 9, "data": data}
        )


def spot_of(page: Page, test: str) -> object:
    """Waits for a patch of the picture whose r, g and b pass the test, and gives its place."""
    search = f"""() => {{
        const canvas = document.querySelector(".viewer canvas");
        if (!canvas || canvas.width !== 2 * canvas.clientWidth) return;
        const {{ width, height }} = canvas;
        const copy = new OffscreenCanvas(width, height).getContext("2d");
        copy.drawImage(canvas, 0, 0);
        const {{ data }} = copy.getImageData(0, 0, width, height);
        const fits = (at) => (([r, g, b, a]) => a === 255 && {test})(data.subarray(4 * at, 4 * at + 4));
        for (let at = 0; at < width * height; at += 3) {{
            if ([0, -6, 6, -6 * width, 6 * width].every((step) => fits(at + step)))
                return {{ x: (at % width) / 2, y: at / width / 2 }};
        }}
    }}"""
    for _ in range(PATIENCE_MS // 200):
        if spot := page.evaluate(search):
            return spot
        page.wait_for_timeout(200)
    raise AssertionError(f"no patch has {test}")


def add_user(folder: Path, name: str, *flags: str) -> None:
    command = [environ["PLM"], "user", "add", name, "--password-stdin", *flags]
    subprocess.run(command, cwd=folder, input=PASSWORD, text=True, check=True, capture_output=True)


def riveted_wing(rivets: int) -> str:
    usages = (
        f"#{100 + n}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('no. {n + 1}','',$,#10,#20,$);" for n in range(rivets)
    )
    return part21(product(10, "WING", "Wing"), product(20, "RIVET", "Rivet"), *usages)


def assembly(top: str, parts: dict[str, str], date: str = "") -> str:
    """`top` is an id, a space and a name. `parts` has the names of its parts, by their ids."""
    children = (
        product(10 * n, id, name)
        + f"#{10 * n + 5}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{id}','',$,#10,#{10 * n},$);"
        for n, (id, name) in enumerate(parts.items(), 2)
    )
    return part21(product(10, *top.split(" ", 1)), *children, date=date)


def expect_fit_and_accessible(page: Page, width: int) -> None:
    """Waits until the page has loaded. It must then not scroll sideways, and must pass the rules of axe."""
    expect(page.locator("h1")).to_be_visible()
    expect(page.locator("[aria-busy], .loading")).to_have_count(0)
    if not page.evaluate("'axe' in window"):
        page.evaluate((Path(environ["NODE_PATH"]) / "axe-core/axe.min.js").read_text())
    assert page.evaluate("document.documentElement.scrollWidth") == width
    violations = page.evaluate("axe.run({ preload: false }).then((result) => result.violations)")
    assert [(rule["id"], rule["nodes"][0]["html"]) for rule in violations] == []


def load(page: Page, url: str, cookies: list[Any], scheme: Literal["light", "dark"], width: int) -> Page:
    page.goto("about:blank")
    page.context.clear_cookies()
    page.context.add_cookies(cookies)
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 720})
    page.goto(url)
    return page
