"""From physical totals to metrics: cost, reliability, stability and limits."""
