"""The variable that a heading, a cell or a file's name stands for."""

import re

from core.studies.variables import GRADES, VARIABLES
from core.uploads.areas.matching import key_of

ALIASES = (
    {key_of(variable.label): name for name, variable in VARIABLES.items()}
    | {key_of(name): name for name in VARIABLES}
    | dict.fromkeys(("k", "kg", "kindergarten", "gradek", "enrollmentk"), GRADES[0])
    | {
        form.format(grade): GRADES[grade]
        for grade in range(1, 13)
        for form in (
            "{}",
            "{:02d}",
            "grade{}",
            "g{}",
            "enrollment{}",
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
        "licenses": "licences",
        "driverslicenses": "licences",
        "driverslicences": "licences",
        "vehicleregistrations": "vehicles",
        "registeredvehicles": "vehicles",
        "jobs": "employment",
        "schoolenrollment": "school_enrolment",
        "gq": "group_quarters",
        "medicareenrollment": "medicare",
    }
)
NAME_AND_YEAR = re.compile(r"(.*?)[ _]*(\d{4}(?:-\d\d|\.\d+)?)")


def variable_of(text: str) -> str | None:
    """The variable of this name, label or usual other name."""
    return ALIASES.get(key_of(text))
