"""A real JupyterLab on loopback, driven through Chromium.

with Lab.start(folder) as lab:
    notebook = lab.open(["import secr_widgets as sw", "sim = sw.Simulator(); sim"])
    notebook.run_all()
    notebook.button("Run").click()
    notebook.wait_for("sim.readout.occasion > 1")
"""

import ast
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import nbformat
from playwright.sync_api import sync_playwright

BROWSER_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
NO_BROWSER = (
    "No Chromium was found. Install it (on Debian, `apt install chromium`), or set "
    "SECR_WIDGETS_BROWSER to the path of Chromium, Chrome or Edge."
)
PANEL = "window.jupyterapp.shell.currentWidget"
EVALUATE = f"""async (expression) => {{
  const kernel = {PANEL}.sessionContext.session.kernel;
  const request = {{code: "", silent: true, user_expressions: {{value: expression}}}};
  return (await kernel.requestExecute(request).done).content.user_expressions.value;
}}"""
EXECUTE = f"""async (code) => {{
  const future = {PANEL}.sessionContext.session.kernel.requestExecute({{code}});
  const outputs = [];
  future.onIOPub = ({{header: {{msg_type: type}}, content: {{transient, ...content}}}}) => {{
    const last = outputs.at(-1);
    if (type === "stream" && last?.name === content.name) last.text += content.text;
    else if (["stream", "display_data", "execute_result", "error"].includes(type))
      outputs.push({{output_type: type, ...content}});
  }};
  await future.done;
  return JSON.stringify(outputs);
}}"""
OPEN = """async (path) => {
  const panel = await window.jupyterapp.commands.execute("docmanager:open", {path});
  await panel.revealed;
}"""
CLOSE = f"""async () => {{
  const panel = {PANEL};
  await panel.sessionContext.shutdown();
  panel.dispose();
}}"""


def find_browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("SECR_WIDGETS_BROWSER") or next(
        filter(None, map(shutil.which, names)), None
    )


class Lab:
    def __init__(self, folder, url, token, browser):
        self.folder, self.url, self.token, self.browser = folder, url, token, browser
        self.spare_page = None

    @classmethod
    @contextmanager
    def start(cls, folder, *, own_command=False, browser=None):
        """Serve `folder` with plain JupyterLab, or with `secr-widgets lab` if `own_command`.

        Playwright runs only once in a thread, so a second Lab borrows the `browser` of the first.
        """
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        token = secrets.token_hex(16)
        private = {
            f"{name}_DIR": str(folder / ".jupyter" / name)
            for name in ("JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_SETTINGS")
        }
        private["JUPYTERLAB_WORKSPACES_DIR"] = str(folder / ".jupyter" / "workspaces")
        own = (Path(sys.executable).with_name("secr-widgets"), "lab", folder.resolve())
        command = [
            *(own if own_command else (sys.executable, "-m", "jupyterlab")),
            *("--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"),
            "--LabApp.expose_app_in_browser=True",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ]
        with (folder / "server.log").open("w") as log:
            server = subprocess.Popen(
                command, cwd=folder, env=os.environ | private, stdout=log, stderr=log
            )
        try:
            with nullcontext() if browser else sync_playwright() as playwright:
                browser = browser or playwright.chromium.launch(
                    executable_path=find_browser(), args=BROWSER_FLAGS
                )
                lab = cls(folder, f"http://127.0.0.1:{port}", token, browser)
                lab._wait_for_server()
                yield lab
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()

    def api(self, path, method="GET"):
        headers = {"Authorization": f"token {self.token}"}
        request = Request(f"{self.url}/api/{path}", headers=headers, method=method)
        with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
            return json.loads(response.read() or "null")

    def open(self, source, *, dark=False, subshells=None, scale=1, prepare=None):
        """Open a copy of a notebook file, or a new notebook of code cells, at 1366 x 768.

        JupyterLab takes seconds to load, so notebooks with no options take turns in one page.
        """
        name = f"notebook-{secrets.token_hex(4)}"
        if isinstance(source, str | Path):
            content = nbformat.read(source, 4)
        else:
            content = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, source)))
            content.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(content, self.folder / f"{name}.ipynb")
        theme = f"JupyterLab {'Dark' if dark else 'Light'}"
        self._set("@jupyterlab/apputils-extension/themes", {"theme": theme})
        self._set("@jupyterlab/apputils-extension/notification", {"fetchNews": "false"})
        mode = {None: {}, True: "perCommTarget", False: "disabled"}[subshells]
        self._set(
            "@jupyterlab/apputils-extension/kernels-settings", mode and {"commsOverSubshells": mode}
        )
        plain = (dark, subshells, scale, prepare) == (False, None, 1, None)
        if plain and self.spare_page:
            notebook, self.spare_page = Notebook(self, self.spare_page, plain), None
            notebook.page.evaluate(OPEN, f"{name}.ipynb")
            notebook.wait_until_ready()
            return notebook
        page = self.browser.new_page(
            viewport={"width": 1366, "height": 768}, device_scale_factor=scale
        )
        if prepare:
            prepare(page)
        notebook = Notebook(self, page, plain)
        page.goto(f"{self.url}/lab/workspaces/{name}/tree/{name}.ipynb?token={self.token}")
        notebook.wait_until_ready()
        return notebook

    def _set(self, plugin, values):
        path = self.folder / ".jupyter" / "JUPYTERLAB_SETTINGS" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))

    def _wait_for_server(self):
        for _ in range(600):
            with suppress(OSError):
                return self.api("status")
            time.sleep(0.1)
        raise RuntimeError((self.folder / "server.log").read_text())


class Notebook:
    """`errors` collects the browser console's errors."""

    def __init__(self, lab, page, reusable):
        self.lab, self.page, self.errors, self.reusable = lab, page, [], reusable
        page.set_default_timeout(60_000)
        self._listeners = {
            "pageerror": lambda error: self.errors.append(str(error)),
            "console": self._heard,
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def _heard(self, line):
        # JupyterLab gives an attached picture its "attachment:" address before it finds the data.
        if line.type == "error" and not line.location["url"].startswith("attachment:"):
            self.errors.append(line.text)

    def wait_until_ready(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")
        self.value("1")

    def command(self, name, wait=True):
        call = f"window.jupyterapp.commands.execute('{name}')"
        self.page.evaluate(f"async () => {{ {'await' if wait else ''} {call}; }}")

    def set_theme(self, name):
        """Change to the "Light" or "Dark" theme."""
        self.reusable = False
        change = "(theme) => window.jupyterapp.commands.execute('apputils:change-theme', {theme})"
        self.page.evaluate(change, f"JupyterLab {name}")
        self.page.locator(f'body[data-jp-theme-name="JupyterLab {name}"]').wait_for(
            state="attached"
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def run_all(self):
        self.command("notebook:run-all-cells")

    def run_cell(self, index, wait=True):
        self.page.evaluate(f"() => {{ {PANEL}.content.activeCellIndex = {index}; }}")
        self.command("notebook:run-cell", wait)

    def show_output(self, index):
        """Scroll a cell's output to the top of the page, and give its locator."""
        self.page.evaluate(f"() => {PANEL}.content.scrollToItem({index}, 'start')")
        output = self.page.locator(f'[data-windowed-list-index="{index}"] .jp-OutputArea').first
        output.wait_for()
        self.page.wait_for_timeout(300)
        output.evaluate("node => node.scrollIntoView()")
        return output

    def execute(self, code):
        """Run code without showing it, and give its outputs as a notebook would save them."""
        return json.loads(self.page.evaluate(EXECUTE, code))

    def widget(self, index):
        """Scroll to the widget that a cell shows, and give its locator."""
        return self.show_output(index).locator(".sw-app").first

    def value(self, expression):
        """The value of a Python expression in the kernel. Its repr must be a literal."""
        result = self.page.evaluate(EVALUATE, f"repr({expression})")
        assert result["status"] == "ok", result
        return ast.literal_eval(ast.literal_eval(result["data"]["text/plain"]))

    def wait_for(self, expression, seconds=30):
        deadline = time.monotonic() + seconds
        while not self.value(f"bool({expression})"):
            assert time.monotonic() < deadline, f"Never true: {expression}"
            self.page.wait_for_timeout(50)

    def button(self, label):
        return self.page.locator(f".sw-app button:text-is('{label}')").first

    def tab(self, label):
        return self.page.locator(".sw-app .lm-TabBar-tab", has_text=label).first

    def control(self, label):
        """The ipywidgets control with that label."""
        return self.page.locator(f".sw-app .jupyter-widgets:has(> label:text-is('{label}'))").first

    def canvas(self, index=0):
        return self.page.locator(".sw-front").nth(index)

    def canvas_state(self, expression, index=0):
        """The value of a JS expression in `view`, the object behind a canvas that has drawn."""
        canvas = self.canvas(index)
        self.page.wait_for_function("node => node.view", arg=canvas.element_handle())
        return canvas.evaluate(f"({{view}}) => {expression}")

    def pixel(self, x, y, index=0):
        """The page position of a point on a canvas, given in metres."""
        self.canvas(index).scroll_into_view_if_needed()
        across, down = self.canvas_state(f"view.painter.toPixels([{x}, {y}])", index)
        box = self.canvas(index).bounding_box()
        return box["x"] + across, box["y"] + down

    def close(self):
        if self.reusable and not self.lab.spare_page:
            self.page.evaluate(CLOSE)
            self.page.mouse.move(0, 0)
            for event, listener in self._listeners.items():
                self.page.remove_listener(event, listener)
            self.lab.spare_page = self.page
        else:
            self.page.close()
        for session in self.lab.api("sessions"):
            self.lab.api(f"sessions/{session['id']}", "DELETE")
