"""The variable that a heading, a cell or a file's name stands for."""

import re

from core.spelling import us_spelling
from core.studies.variables import GRADES, VARIABLES
from core.uploads.areas.matching import key_of

EARLIER_LABELS = {
    "natural_change": "natural change (births less deaths)",
    "irs_in_all": "IRS exemptions that moved in, from abroad too",
    "irs_out_all": "IRS exemptions that moved out, abroad too",
    "returns_in_all": "IRS returns that moved in, from abroad too",
    "returns_out_all": "IRS returns that moved out, abroad too",
    "licences": "driving licenses",
    "dropouts": "net dropouts since the autumn before",
    "pupil_deaths": "pupil deaths since the autumn before",
    "pupils_from_abroad": "pupils from abroad since the autumn before",
    "past_migration": "net domestic migrants before the launch",
    "past_migration_65": "those of them aged 65 and over",
    "county_growth": "its county's population, as a multiple of the launch's",
}
"""Labels of earlier releases, which users' files may have as headings."""
ALIASES = (
    {key_of(variable.label): name for name, variable in VARIABLES.items()}
    | {key_of(us_spelling(name)): name for name in VARIABLES}
    | dict.fromkeys(
        ("k", "kg", "kindergarten", "gradek", "autumnenrollmentinkindergarten"), GRADES[0]
    )
    | {
        form.format(grade): GRADES[grade]
        for grade in range(1, 13)
        for form in (
            "{}",
            "{:02d}",
            "grade{}",
            "g{}",
            "autumnenrollmentingrade{}",
            "{}stgrade",
            "{}ndgrade",
            "{}rdgrade",
            "{}thgrade",
        )
    }
    | {
        "electric": "electric_customers",
        "homestead": "homestead_exemptions",
        "registeredvoters": "voters",
        "voterregistration": "voters",
        "vehicleregistrations": "vehicles",
        "registeredvehicles": "vehicles",
        "jobs": "employment",
        "gq": "group_quarters",
        "medicareenrollment": "medicare",
    }
    | {key_of(label): name for name, label in EARLIER_LABELS.items()}
)
NAME_AND_YEAR = re.compile(r"(.*?)[ _]*(\d{4}(?:-\d\d|\.\d+)?)")


def variable_of(text: str) -> str | None:
    """The variable of this name, label or usual other name."""
    return ALIASES.get(us_spelling(key_of(text)))
