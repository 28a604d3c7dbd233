"""A data file is read again only if it, or a key that says how to read it, has changed."""

import os

import pytest

import sizing
from sizing.inputs import read_once
from sizing.site import build_site


@pytest.fixture
def load_kw(tmp_path, monkeypatch):
    """Return a function that gives a study's mean load, and how often its file has been read."""
    reads, read = [], read_once.read_measured
    monkeypatch.setattr(
        read_once, "read_measured", lambda *args, **keys: reads.append(1) or read(*args, **keys)
    )
    (tmp_path / "load.csv").write_text("load\n" + "40\n60\n" * 4380)
    (tmp_path / "study.toml").write_text(
        'assumptions = "none"\nload = { file = "load.csv", unit = "kW" }\n'
        "grid = { import_limit_kw = 100, price_per_kwh = 0.2 }\n"
    )

    def mean_and_reads(changes=None):
        site = build_site(sizing.load_study(tmp_path / "study.toml", changes or {}))
        return site.record.load_kw.mean(), len(reads)

    return mean_and_reads


def test_a_price_or_growth_reads_nothing_again(load_kw):
    assert load_kw() == (50, 1)
    assert load_kw({"grid.price_per_kwh": 0.3, "load.growth_per_year": 0.02}) == (50, 1)


def test_another_scale_of_the_load_reads_nothing_again(load_kw):
    assert load_kw() == (50, 1)
    assert load_kw({"load.scale": 1.5}) == (75, 1)


def test_another_unit_is_read_again(load_kw):
    assert load_kw() == (50, 1)
    assert load_kw({"load.unit": "MW"}) == (50_000, 2)


def test_a_change_that_keeps_the_size_and_the_date_is_seen(load_kw, tmp_path):
    file = tmp_path / "load.csv"
    before = file.stat()
    assert load_kw() == (50, 1)
    file.write_text(file.read_text().replace("60", "80"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert load_kw() == (60, 2)
