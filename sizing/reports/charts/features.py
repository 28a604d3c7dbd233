"""Charts that only some studies have."""

from typing import TYPE_CHECKING

import numpy as np

from sizing.reports.charts import theme
from sizing.reports.charts.theme import Figure, figure, line
from sizing.reports.wording import metric_scale, metric_title

if TYPE_CHECKING:
    from sizing.reports.result import Result


def frequency_response(result: "Result") -> Figure | None:
    """Follow the frequency through each disturbance, in the traced year's worst step."""
    response = result.details.get("frequency_response")
    if not response or not response["frequency_hz"]:
        return None
    stability, curves = result.summary["study"]["stability"], response["frequency_hz"]
    nominal_hz, allowed_hz = stability["nominal_hz"], stability["max_deviation_hz"]
    traces = [
        line(name, np.array(response["times_s"]), np.array(hz, float), colour)
        for (name, hz), colour in zip(curves.items(), theme.SERIES, strict=False)
    ]
    bounds = [theme.mark("Lowest allowed", y=nominal_hz - allowed_hz)]
    if "Load rejection" in curves:
        bounds.append(theme.mark("Highest allowed", y=nominal_hz + allowed_hz))
    return figure(traces, "Time after the disturbance (s)", "Frequency (Hz)", shapes=bounds, showlegend=True)


def screening(result: "Result") -> Figure | None:
    """Plot the short list's objective on the compact profile against that on the full record."""
    values = result.details.get("screening")
    if not values or not values["full"]:
        return None
    objective = result.summary["search"]["front_metrics"][0]
    compact, full = (np.array(values[name]) * metric_scale(objective) for name in ("compact", "full"))
    title = metric_title(objective, result.summary["currency"])
    trace = theme.points("Design", compact, full, {"color": theme.BLUE, "size": 7, "opacity": 0.7})
    return figure([trace], f"{title}, compact profile", f"{title}, full record")
