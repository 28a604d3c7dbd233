"""Markov chains generated from fault trees with standby triggers (Abdulkarim and others, 2016)."""
