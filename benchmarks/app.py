"""Time the app's sliders in Chromium: from a move to the redrawn figures and chart.

    python benchmarks/app.py

It needs playwright, and chromium on the PATH. The server's peak memory needs Linux.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

MOVES = 20
# Each move is one step of the next slider. One that the stability screen refuses is not counted.
TIME_MOVES = """async (moves) => {
  const outcome = document.querySelector(".outcome");
  const sliders = [...document.querySelectorAll("[type=range]")].slice(0, -1);
  const times = [];
  for (let move = 0; move < moves; move++) {
    const slider = sliders[move % sliders.length];
    const [drawn, began] = [outcome.dataset.drawn, performance.now()];
    slider.value = (Number(slider.value) + 1) % (Number(slider.max) + 1);
    slider.dispatchEvent(new Event("input"));
    while (outcome.dataset.drawn === drawn) await new Promise((go) => setTimeout(go, 2));
    if (!outcome.classList.contains("stale")) times.push(performance.now() - began);
  }
  return times;
}"""


def main(address: str) -> None:
    origin = address.partition("/?")[0]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        for worked in page.request.get(f"{origin}/api/library").json()["worked"]:
            copy = page.request.post(f"{origin}/api/new", data={"worked": worked["id"]}).json()
            page.goto("about:blank")
            page.goto(f"{origin}/#study={copy['study']}&step=try")
            page.wait_for_selector(".outcome[data-drawn]", timeout=120_000)
            times_ms = page.evaluate(TIME_MOVES, MOVES)
            median_ms, most_ms = statistics.median(times_ms), max(times_ms)
            print(f"{worked['id']:16} median {median_ms:4.0f} ms, slowest {most_ms:4.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sizing", "serve", folder, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                main(server.stdout.readline().strip())
                status = Path(f"/proc/{server.pid}/status").read_text(encoding="utf-8")
                peak_kb = int(status.partition("VmHWM:")[2].split()[0])
                print(f"The server's peak: {peak_kb / 1000:.0f} MB")
            finally:
                server.terminate()
