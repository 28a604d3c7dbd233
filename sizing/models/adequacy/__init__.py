"""The analytic methods of Bhuiyan and Yazdani (2010) and of Delavaripour and Mirzaeian Dehkordi (2015).

- `tables` convolves units into capacity-in probability tables, and `farm` does so for turbines in one wind.
- `diesels` says which sets run for each wanted rating, and with what probability.
- `dispatch` runs the battery through the year, and `expectation` sums over the steps and the states.
- `plant` joins them for one design.
"""
