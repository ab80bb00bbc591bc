"""The tables and the map of an office's published estimates, for its page and its report."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.maps.map_frame import county_map
from components.specs import Column, Map, SourceLine, Table, show
from components.view import AREA, View
from core.evaluation.extrapolation_dates import EXTRAPOLATED
from core.evaluation.filters import STATE
from core.publishing.past_record import method_record, past_decades
from core.publishing.publication import Publication, publish
from core.publishing.recipe import Recipe, named_study, study_ids
from core.studies.study import Study
from core.view_settings.maps import LABELS, ZOOM
from core.view_settings.publish_page import TRACE
from core.view_settings.publishing import RECIPE_SETTINGS

ESTIMATE = Column("estimate", "Estimate", ",.0f")
NO_PAST = "No earlier census is available to test against."


def recipe_of(view: View) -> Recipe:
    """Return the view's recipe. Without a state, it is for that of the area in focus."""
    view.read.update(setting.key for setting in RECIPE_SETTINGS)
    recipe = Recipe.from_settings(view.settings)
    if not view[STATE] and view[AREA]:
        areas = View(recipe.settings.replace(study=named_study(recipe.settings))).study.areas
        return recipe.with_settings(state=str(areas.states[areas.index_of(view[AREA])]))
    return recipe


def publication_of(view: View) -> Publication:
    """Return the estimates that the view's recipe gives."""
    recipe = recipe_of(view)
    return view.once(("publication", recipe), lambda: publish(recipe))


def level_labels(publication: Publication) -> dict[str, str]:
    """Return the heading of each level at which a method ran, by "county" or "place"."""
    counties = publication.county_study
    labels = {"county": counties.about.units.capitalize()} if counties else {}
    return labels | ({"place": "Cities and towns"} if publication.place_study else {})


def provenance(publication: Publication, of_the_past: bool = False) -> dict[str, Any]:
    """Return the fields that a publication's figures share. The past has other vintages."""
    maker = f"Estimates by {publication.office}. Data: " if publication.office else ""
    about = publication.figures.study.about
    source = (
        (about.source.rstrip(".") or about.label) if of_the_past else maker + publication.vintage
    )
    return {
        "source": SourceLine.of(f"{source}. Computed with PopCompare."),
        "simulated": publication.simulated,
        "of_the_selection": False,
        "methods": (),
        "from_back_tests": of_the_past,
    }


def cautions_on_figures(publication: Publication) -> list[str]:
    """Return a publication's cautions, less the one that tells how to download more files."""
    return [text for text in publication.cautions if "popcompare data download" not in text]


def extension_note(rows: pd.DataFrame) -> str:
    """Return a sentence on those of a publication's rows that rest on extended data, if any do."""
    dates = rows[EXTRAPOLATED][rows[EXTRAPOLATED] != ""]
    if dates.empty:
        return ""
    below_state = rows[EXTRAPOLATED][rows["level"] != "state"]
    which = "The local figures" if (below_state != "").all() else f"{len(dates):,} of these figures"
    mostly = ", in most cases" if dates.nunique() > 1 else ""
    return f"{which} are based on data that are extended{mostly} after {dates.mode()[0]}."


def record_table(publication: Publication, every_method: bool = True) -> Table:
    """Return each method's error in the state at past censuses, with the chosen ones first."""
    errors: dict[str, dict[str, float]] = {}
    columns, chosen = [Column("method", "Method")], set()
    for level, heading in level_labels(publication).items():
        record = method_record(publication, level, every_method)
        measure = "mape" if level == "county" else "wmape"
        for year in sorted(record["census"].dropna().unique()):
            label = f"{'Cities' if level == 'place' else heading}, {year:.0f}"
            columns.append(Column(f"{level}_{measure}_{year:.0f}", label, ".2f"))
        for row in record.to_dict("records"):
            key = f"{level}_{measure}_{row['census']:.0f}"
            errors.setdefault(row["label"], {})[key] = row[measure]
            if row["chosen"]:
                chosen.add((row["label"], key))
    in_use = {label for label, _ in chosen}
    labels = sorted(errors, key=lambda label: label not in in_use)
    table = pd.DataFrame(
        [{"method": label} | errors[label] for label in labels], columns=[c.key for c in columns]
    )
    dashes = (
        " A dash means that a method has no record there." if table.isna().any(axis=None) else ""
    )
    weighted = " For cities, it is weighted by population." if publication.place_study else ""
    return Table(
        title=f"How the methods did in {publication.state_name} at past censuses",
        subtitle=f"Mean absolute percent error, before any control.{weighted}"
        if columns[1:]
        else NO_PAST,
        note=f"Bold marks the methods in use, not the best ones.{dashes}",
        table=table,
        columns=columns,
        strong=frozenset((labels.index(label), key) for label, key in chosen),
        **provenance(publication, of_the_past=True),
    )


def past_table(publication: Publication) -> Table:
    """Return the whole recipe's errors at each census that can score it."""
    past, notes = past_decades(publication)
    rows = past.drop(columns="study").to_dict("records")
    rows += [{"census": publication.year} | row for row in publication.scores.to_dict("records")]
    levels = {"county": "Counties"} | level_labels(publication)
    office = publication.figures.study.about.office.short_label
    columns = [
        Column("census", "Census"),
        Column("areas", "Areas"),
        Column("n", "Number", ",.0f"),
        Column("mape", "MAPE", ".2f", "Mean absolute percent error."),
        Column("wmape", "Weighted MAPE", ".2f", "The same, weighted by population."),
        Column("malpe", "Bias", "+.2f", "Mean percent error. Above zero, estimates ran high."),
        Column("official_mape", f"{office}'s MAPE", ".2f"),
        Column("official_wmape", f"{office}'s weighted MAPE", ".2f"),
    ]
    if rows:
        table = pd.DataFrame(rows).assign(areas=[levels[row["level"]] for row in rows])
    else:
        table, columns = pd.DataFrame({"census": [NO_PAST]}), columns[:1]
    return Table(
        title="How the whole procedure would have done",
        subtitle=(
            "The same methods, control and rounding, run from one census to the next and compared"
            " with the count. Errors are in percent; MAPE is the mean absolute percent error."
        ),
        note=" ".join(notes),
        table=table[[column.key for column in columns]],
        columns=columns,
        **provenance(publication, of_the_past=True),
    )


def mapped_study(publication: Publication) -> Study:
    """Return the study whose areas are mapped: the one that the recipe names."""
    places, named = publication.place_study, named_study(publication.recipe.settings)
    return places if places and places.about.id == named else publication.figures.study


def change_map(publication: Publication, **appearance: object) -> Map:
    """Return the map of change since the census. `appearance` holds a map's view settings."""
    study, settings = mapped_study(publication), publication.recipe.settings
    id = named_study(settings) if study is publication.place_study else study_ids(settings)[0]
    view = View(settings.replace(study=id, state=publication.state, **appearance))
    rows = publication.rows("place" if study is publication.place_study else "county")
    by_area = rows.set_index("area").reindex(study.areas.codes)
    columns = [
        ESTIMATE,
        Column("base", "Census base", ",.0f"),
        Column("percent_change", "Change (%)", "+.1f"),
    ]
    details = [(column, by_area[column.key].to_numpy(float)) for column in columns]
    result = county_map(
        view,
        {"": by_area["percent_change"].to_numpy(float)},
        replace(palettes.GROWTH, label="Change since the census (%)"),
        details,
        f"Population change in {publication.state_name}",
        f"{study.about.units.capitalize()}, {publication.base_label} to {publication.date_label}.",
        extension_note(rows),
        shown=np.ones(len(study.areas), bool),
    )
    return replace(result, **provenance(publication))


def labels_by_code(publication: Publication) -> dict[str, str]:
    """Return a name for each of a publication's rows that tells it from its namesakes."""
    table, counties = publication.table, publication.rows("county")
    county_names = dict(zip(counties["area"], counties["name"], strict=True))
    labels = {}
    for level, code, name, county in table[["level", "code", "name", "county"]].to_numpy():
        within = county_names.get(county) if level in ("place", "part") else None
        labels[code] = f"{name}, {within}" if within and within != name else name
    return labels


def traced_code(view: View) -> str:
    """Return the code of the area clicked on the map, else the one asked for, else the state's."""
    codes = publication_of(view).table["code"].tolist()
    return next((code for code in (view[AREA], view[TRACE]) if code in codes), codes[0])


@figure("published-methods")
def published_methods(view: View) -> Table:
    """Return the past errors of every method that the recipe could use."""
    return record_table(publication_of(view))


@figure("published-past")
def published_past(view: View) -> Table:
    """Return the recipe's errors in past decades."""
    return past_table(publication_of(view))


@figure("published-map")
def published_map(view: View) -> Map:
    """Return the map of the published estimates' change since the census."""
    publication = publication_of(view)
    is_mapped = view[AREA] in mapped_study(publication).areas.position
    area = view[AREA] if is_mapped else None
    return change_map(publication, area=area, zoom=view[ZOOM], labels=view[LABELS])


@figure("published-control")
def published_control(view: View) -> Table:
    """Return the state's and each county's figure before and after the control."""
    publication = publication_of(view)
    rows = publication.table[publication.table["level"].isin(["state", "county"])]
    rows = rows.assign(
        method=rows["base"] + rows["change"], corrected=rows["corrections"] + rows["absorbed"]
    )
    columns = [
        Column("name", "Area"),
        Column("method", "By the method", ",.0f"),
        Column("control", "Control", "+,.0f"),
        *([Column("corrected", "Corrections", "+,.0f")] if publication.recipe.corrections else []),
        ESTIMATE,
    ]
    return Table(
        title="What the control changes",
        subtitle=dict(publication.method_statement)["Control"],
        note=extension_note(rows),
        table=rows[["area", *(column.key for column in columns)]].reset_index(drop=True),
        columns=columns,
        strong=frozenset((0, column.key) for column in columns),
        **provenance(publication),
    )


@figure("published-review")
def published_review(view: View) -> Table:
    """Return the short list of published figures that deserve a second look."""
    publication = publication_of(view)
    rows, labels = publication.review, labels_by_code(publication)
    if rows.empty:
        state = publication.rows("state").assign(concern="Nothing stands out", detail="")
        rows = state[rows.columns]
    return Table(
        title="Worth a second look",
        subtitle="The largest few cases of each concern. Choose one to trace its figure.",
        table=rows.assign(name=rows["code"].map(labels)),
        columns=[
            Column("name", "Area"),
            ESTIMATE,
            Column("concern", "Concern"),
            Column("detail", "Detail"),
        ],
        links=[{TRACE.key: code, AREA.key: ""} for code in rows["code"]],
        **provenance(publication),
    )


@figure("published-trace")
def published_trace(view: View) -> Table:
    """Return the steps from one area's census base to its published estimate."""
    publication, code = publication_of(view), traced_code(view)
    row = publication.table[publication.table["code"] == code]
    steps = publication.trace(code)
    formats = [",.0f", *["+,.1f"] * (len(steps) - 2), ",.0f"]
    after = row[EXTRAPOLATED].item()
    extended = f"Its data are extended after {after}." if after else ""
    return Table(
        title=f"{labels_by_code(publication)[code]}: {row['estimate'].item():,}",
        subtitle=f"From {publication.base_label} to {publication.date_label}.",
        note=f"{extended} {row['flags'].item()}".strip(),
        table=steps.assign(code=code),
        shown=steps.assign(people=[*map(show, steps["people"], formats)]),
        columns=[Column("step", "Step"), Column("people", "People", ",.1f")],
        strong=frozenset({(len(steps) - 1, "people")}),
        **provenance(publication),
    )
