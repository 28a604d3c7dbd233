"""The chronological simulation, compiled. It knows no prices, files or solvers."""
