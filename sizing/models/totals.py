"""What every method of evaluation yields: a year's physical totals, before any price."""

from sizing.arrays import Floats

Totals = dict[str, Floats]
"""Arrays of one shape, by name. A method leaves out what it cannot tell.

    demand_kwh, unserved_kwh, loss_h, loss_events, longest_outage_h, reserve_short_h,
    dumped_kwh, throughput_kwh (into and out of the battery), imported_kwh,
    diesel.NAME.kwh, diesel.NAME.hours, diesel.NAME.starts (summed over the sets),
    insecure_h, rocof_hz_per_s, dip_hz, rise_hz, clearing_s, swing_deg (the year's worst).
"""

EXTREMES = frozenset({"longest_outage_h", "rocof_hz_per_s", "dip_hz", "rise_hz", "clearing_s", "swing_deg"})
"""The totals that are a year's worst value, not a sum."""
