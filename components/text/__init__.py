"""Sentences and labels: findings, summaries, and the caveats under figures."""
