"""Released names of the cards and pages that nothing living uses."""

LONGEST_NOTE_BESIDE_BUTTONS = 320
