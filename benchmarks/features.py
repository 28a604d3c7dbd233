"""Time each feature through the command, Python and the app.

    python benchmarks/features.py [FEATURE...]

Each is added alone to a small study and to a large one, both with typical assumptions. The command
runs first, and its second run is timed, so that no time includes a compilation. Python's has no
imports and no report. The app's is from the start of a search to its end, and the slider's is the
server's median answer. All figures in the studies are illustrative.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import httpx
import tomlkit
from command import timed_run
from sites import GREENSBORO, SAND_POINT

import sizing

MOVES = 9


def small() -> dict[str, Any]:
    """A village of 45 kW, from twelve figures of sunshine, with no size given."""
    return {
        "site": {"latitude_deg": -8.5},
        "load": {"shape": "village", "peak_kw": 45},
        "solar": {"monthly_kwh_per_m2_day": [5, 5, 5.3, 5.6, 5.4, 5, 5.2, 5.9, 6.4, 6.6, 6.2, 5.4]},
        "pv": {"capital_cost_per_kw": 1300},
        "battery": {"capital_cost_per_kwh": 500},
        "diesel": {"main": {"count": [1, 2, 3], "rated_kw": 30, "capital_cost_per_kw": 700}},
        "economics": {"fuel_price_per_l": 1.2},
    }


def large() -> dict[str, Any]:
    """An island of 4 MW that grows, with measured wind and sun, and two types of genset."""
    turbine = {"rated_kw": 800, "cut_in_m_s": 3, "rated_m_s": 12, "cut_out_m_s": 25}
    turbine |= {"hub_height_m": 60, "count": "auto", "capital_cost_per_kw": 3200}
    return {
        "site": {"time_zone": "UTC-5"},
        "load": {"shape": "village", "peak_kw": 4000, "growth_per_year": 0.015},
        "wind": {"file": Path(SAND_POINT).name},
        "solar": {"file": Path(GREENSBORO).name, "tilt_deg": 30},
        "turbine": {"main": turbine},
        "pv": {"capital_cost_per_kw": 1200},
        "battery": {"capital_cost_per_kwh": 420},
        "diesel": {
            "main": {"count": "auto", "rated_kw": 1600, "capital_cost_per_kw": 700},
            "small": {"count": [1, 2], "rated_kw": 700, "capital_cost_per_kw": 850},
        },
        "economics": {"fuel_price_per_l": 1.1},
    }


def features(study: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Return each feature's keys, by dotted path, at the size of a study."""
    peak_kw, rated_kw = study["load"]["peak_kw"], study["diesel"]["main"]["rated_kw"]
    flows_m3_s = [0.2, 0.15, 0.15, 0.2, 0.3, 0.7, 1.6, 2, 1.3, 0.6, 0.3, 0.2]
    return {
        "plain": {},
        "margin": {"uncertainty": {"load.scale": {"sd": 0.1}, "solar.scale": {"sd": 0.05}}},
        "survey": {
            "customers.homes": {
                "kind": "household-tier-2",
                "count": 5 * int(peak_kw),
                "connected_fraction": [0.5, 0.8, 1],
            }
        },
        "hydro": {
            "river": {"monthly_m3_s": [flow * peak_kw / 400 for flow in flows_m3_s]},
            "hydro": {"capacity_kw": "auto", "head_m": 60, "capital_cost_per_kw": 4000},
        },
        "flywheel": {"flywheel": {"capacity_kw": "auto", "capital_cost_per_kw": 800}},
        "arrays": {
            "pv": {
                "roofs": {"capacity_kw": {"max": peak_kw}, "capital_cost_per_kw": 1200},
                "ground": {"tracking": "one-axis", "capital_cost_per_kw": 1500},
            }
        },
        "gas": {
            "fuel.gas": {"unit": "m3", "price": 0.8, "kwh_per_unit": 10, "co2_kg_per_unit": 1.9},
            "diesel.main.fuel": "gas",
            "diesel.main.fuel_table_load": [0.5, 1],
            "diesel.main.fuel_table_per_h": [0.18 * rated_kw, 0.31 * rated_kw],
        },
        "tariff": {
            "grid": {
                "owned_kw": peak_kw,
                "price_per_kwh": 0.1,
                "demand_charge_per_kw_month": 9,
                "periods": [{"price_per_kwh": 0.3, "hours": [17, 21], "days": "weekdays"}],
                "blocks": [{"hours": [18, 20]}],
            },
            "load.critical_fraction": 0.3,
        },
        "funding": {
            "finance": {
                "grant_fraction": 0.4,
                "tariff_per_kwh": 0.45,
                "loan_fraction": 0.6,
                "loan_rate": 0.09,
                "loan_years": 10,
                "tax_rate": 0.3,
                "depreciation_years": 10,
                "inflation_per_year": 0.03,
            }
        },
        "lead-acid": {"battery": {"model": "lead-acid", "capital_cost_per_kwh": 200}},
    }


def with_keys(tables: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    for path, value in keys.items():
        *steps, last = path.split(".")
        table = tables
        for step in steps:
            table = table.setdefault(step, {})
        table[last] = value
    return tables


def in_python_s(study: Path) -> float:
    began_s = time.perf_counter()
    sizing.run(sizing.load_study(study))
    return time.perf_counter() - began_s


def in_app_s(app: httpx.Client, study: Path) -> float:
    app.params = {"study": study.name}
    revision = app.get("/api/study").json()["revision"]
    began_s = time.perf_counter()
    news = app.post("/api/search", json={"revision": revision}).json()
    while news["state"] == "running":
        time.sleep(0.1)
        news = app.get("/api/progress").json()
    assert news["state"] == "finished", news
    return time.perf_counter() - began_s


def slider_ms(app: httpx.Client) -> float:
    sliders = app.get("/api/sliders").json()
    design, times_s = {own["path"]: own["first"] for own in sliders}, []
    for move in range(MOVES):
        path, values = (sliders[move % len(sliders)][key] for key in ("path", "values"))
        design[path] = values[(values.index(design[path]) + 1) % len(values)]
        answer = app.post("/api/try", json={"design": design}).raise_for_status()
        times_s.append(answer.elapsed.total_seconds())
    return 1000 * statistics.median(times_s)


def main(folder: Path, address: str, names: list[str]) -> None:
    app = httpx.Client(base_url=address.partition("/?")[0], timeout=600, trust_env=False)
    app.get(address)
    for weather in (SAND_POINT, GREENSBORO):
        (folder / Path(weather).name).write_bytes(Path(weather).read_bytes())
    print("| Feature | Study | Command, s | Python, s | App, s | Slider, ms |")
    print("|---|---|--:|--:|--:|--:|")
    for base in (small, large):
        for name, keys in features(base()).items():
            if names and name not in names:
                continue
            study = folder / f"{base.__name__}-{name}.toml"
            study.write_text(tomlkit.dumps(with_keys(base(), keys)), encoding="utf-8")
            command = timed_run(str(study), repeats=2)
            times_s = command.seconds, in_python_s(study), in_app_s(app, study)
            cells = [name, base.__name__, *(f"{seconds:.1f}" for seconds in times_s)]
            print(f"| {' | '.join(cells)} | {slider_ms(app):.0f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as root:
        serve = [sys.executable, "-m", "sizing", "serve", root, "--no-browser"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
            try:
                main(Path(root), server.stdout.readline().strip(), sys.argv[1:])
            finally:
                server.terminate()
