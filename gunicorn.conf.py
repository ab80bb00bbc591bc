"""Gunicorn reads this when it starts in this folder, and `popcompare serve` names it."""

# Threads mostly wait, for an export's turn or for a build; pages must not queue behind them.
# Without any, each idle connection that a browser opens ahead of need holds a whole worker.
threads = 64
