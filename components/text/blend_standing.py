"""Whether the blend beats the Bureau: one answer, for the headline and the Blend page."""

from dataclasses import dataclass

import pandas as pd

from components.view import View
from core.errors import UserError
from core.evaluation import bootstrap
from core.studies.office import CENSUS_BUREAU, Office

GAIN_MEASURES = {"mape": "mean", "medape": "median", "wmape": "population-weighted"}


def blend_and_bureau_view(view: View) -> View:
    """Return a view of only the blend and the official estimate, or raise UserError."""
    pair = view.with_settings(methods="blend,bureau")
    if pair.results.unavailable:
        raise UserError(" ".join(pair.results.unavailable.values()))
    return pair


@dataclass(frozen=True)
class BlendStanding:
    """The scores of the blend and the official estimate, and whether the gain is significant."""

    scores: pd.DataFrame
    gain_is_real: bool
    """Whether the weighted gain's 95% interval, as printed, excludes zero."""
    office: Office = CENSUS_BUREAU

    @classmethod
    def of(cls, view: View) -> "BlendStanding":
        """Score the blend against the official estimate. The study must have a count."""
        results, is_real = blend_and_bureau_view(view).results, False
        if results.scored.sum() >= bootstrap.FEWEST_AREAS:
            *_, high = bootstrap.resample(results, "wmape").gap("blend", "bureau")
            is_real = round(high, 2) < 0
        scores = results.scores(only=tuple(GAIN_MEASURES)).set_index("method")
        return cls(scores, is_real, view.study.about.office)

    def wins(self, measure: str) -> bool:
        """Return whether the blend has the lower error by this measure."""
        return bool(self.scores.loc["blend", measure] < self.scores.loc["bureau", measure])

    @property
    def beats(self) -> bool:
        """Whether the blend wins by every measure, and its weighted gain is significant."""
        return self.gain_is_real and all(map(self.wins, GAIN_MEASURES))

    def in_words(self, measure: str) -> str:
        """Return a clause that compares the two errors by this measure."""
        blend, bureau = self.scores.loc[["blend", "bureau"], measure]
        return (
            f"its {GAIN_MEASURES[measure]} error is"
            f" {'lower' if self.wins(measure) else 'no lower'} ({blend:.2f}% versus {bureau:.2f}%)"
        )

    @property
    def weighted_gain(self) -> str:
        """A phrase on whether the weighted gain is significant."""
        return f"weighted gain {'is' if self.gain_is_real else 'is not'} statistically significant"

    def caveat(self) -> str:
        """Return the caveat for a headline in which the blend has the lower weighted error."""
        if self.beats:
            return f"The blend's {self.weighted_gain}."
        reasons = [self.in_words(key) for key in GAIN_MEASURES if not self.wins(key)][:1]
        if not self.gain_is_real:
            reasons.insert(0, f"its {self.weighted_gain}")
        return f"The blend does not beat {self.office.short_name}: {', and '.join(reasons)}."
