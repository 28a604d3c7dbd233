"""The lead-acid cell of Delavaripour and Mirzaeian Dehkordi (2015), and a bank of such cells.

- `cell` holds the paper's equations 1 to 4, as printed.
- `tables` bounds them, so that no cycle gains energy, and tabulates them for `kernel.lead_acid`.
- `curves` and `fit` estimate the parameters from measured voltage.
- `series` runs banks through given powers, by the kernel's own step:

      ambient = ambient_c(study.battery.cell, weather)[row]                     # [step]
      power_kw, exportable_kw, soc = follow_power(
          study.battery, capacity_kwh, max_give_kw, max_take_kw,                # each [bank]
          study.dispatch.step_h, wanted_kw, ambient, start_soc,                 # wanted_kw is [bank, step]
      )

  Power is at the bus, and positive in discharge. The three results are [bank, step]: what the bank
  did, the most that it could have given through that step, and its charge at the step's end.
  Banks run 64 at a time, so pass many in one call.
"""
