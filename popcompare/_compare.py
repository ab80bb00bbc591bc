"""`compare`: from a study and some choices to results."""

import warnings
from collections.abc import Iterable, Mapping, Sequence

from core import engine, offered_methods
from core.errors import UserError, unknown_value_error
from core.evaluation.filters import STATE
from core.geography import STATE_NAMES
from core.methods.mean import MEAN_OF
from core.settings import METHODS, Settings, declared_settings
from core.spelling import matching_key
from core.studies import catalog
from core.studies.study import Study
from core.uploads import temporary_attachments
from popcompare import _dataframes, _make_study
from popcompare._attachments import attachment_from
from popcompare._comparison import Comparison
from popcompare._custom_results import INFINITE, NEGATIVE
from popcompare._dataframes import Tabular
from popcompare._method_names import id_among


def compare(
    study: str | Study | None = None,
    methods: str | Iterable[str] | None = None,
    *,
    state: str | None = None,
    region: str | None = None,
    size: str | None = None,
    growth: str | None = None,
    universe: str | None = None,
    estimates: Tabular | Sequence[Tabular] | None = None,
    indicators: Tabular | Sequence[Tabular] | None = None,
    read: Mapping[str, object] | None = None,
    **settings: object,
) -> Comparison:
    """Run methods on a study, to be scored against its census.

    Args:
        study: An id from `studies()`, such as "us-2020", or a study from `make_study`. By default
            the first whose files are here, which may be a simulation.
        methods: Ids or labels from `methods()`. By default the main ones; but every built-in one
            that can run, if the study has no census or no main estimate. A method that you have
            registered runs only when named, unless it is a `default`. Your `estimates` come
            along, unless you name some of them.
        state: Only this state, as "MA" or "Massachusetts". Methods still run on all the areas.
        region: Only this region, such as "South".
        size: Only areas with this base population, such as "5000..25000".
        growth: Only areas with this percent growth, such as "..0".
        universe: "total", or "household" to leave out people in group quarters.
        estimates: Your own estimates, to be scored with the rest: a DataFrame, a Series or a
            file's path, or a list of them. They are read as an uploaded file is, and not stored.
        indicators: Likewise your own inputs, such as permits or births.
        read: Corrections to how those are read, such as {"area": "GEOID"}.
        **settings: Any other setting that changes the numbers, by its key in a dashboard's
            address, such as smooth=3. Those that change only what is shown go to `figure`.

    Raises:
        UserError: A name or value is wrong, a table cannot be read, or a method cannot run.
    """
    _check_setting_keys(settings)
    filters = {
        "state": _state_abbreviation(state),
        "region": region,
        "size": size,
        "growth": growth,
    }
    chosen = Settings.of(
        study=id_of(study), methods=methods, universe=universe, **filters, **settings
    )
    base_study, attachments, readings = catalog.open_study(chosen), [], []
    for kind, given in (("indicators", indicators), ("estimates", estimates)):
        for table in _dataframes.listed(given):
            attachment, account = attachment_from(kind, table, base_study, chosen[STATE], read)
            attachments.append(attachment)
            readings.append(account)
    if chosen[METHODS] or chosen[MEAN_OF]:
        full_study = catalog.open_study(temporary_attachments.with_attachments(chosen, attachments))
        offered = offered_methods.methods_for(full_study)
        chosen = chosen.replace(
            methods=[id_among(name, offered) for name in chosen[METHODS]],
            mean_of=[id_among(name, offered) for name in chosen[MEAN_OF]],
        )
    results = engine.compute(temporary_attachments.with_attachments(chosen, attachments))
    if results.unavailable:
        raise UserError(" ".join(results.unavailable.values()))
    for account in readings:
        _dataframes.warn_of(account)
    for note in results.absent():
        warnings.warn(note, stacklevel=2)
    for note in results.flag_notes():
        if NEGATIVE in note or INFINITE in note:
            warnings.warn(note, stacklevel=2)
    return Comparison(results, [*_make_study.readings_of(study), *readings], study)


def _state_abbreviation(state: str | None) -> str | None:
    by_name = {name.casefold(): abbreviation for abbreviation, name in STATE_NAMES.items()}
    return by_name.get(str(state).casefold(), state)


def _check_setting_keys(settings: Mapping[str, object]) -> None:
    """Refuse a key that is no setting, or that changes only what a figure shows."""
    for key in settings:
        if matching_key(key, declared_settings()) not in declared_settings():
            valid = sorted(
                name for name, setting in declared_settings().items() if setting.scope != "view"
            )
            raise unknown_value_error("setting", key, valid, most=200)
        if key == "method":
            raise UserError(
                "compare takes methods, not method. To show one of them, give method to .figure()."
            )
        if declared_settings()[key].scope == "view":
            raise UserError(
                f"{key} changes only what a figure shows, and nothing in compare. Give it to the"
                " result's .figure() or .figure_data()."
            )


def id_of(study: str | Study | None) -> str:
    """Return the id by which the catalog opens a study; for None, the default study's."""
    if isinstance(study, Study):
        return catalog.hold_study(study)
    if study is not None and not isinstance(study, str):
        raise UserError(
            f"A study is an id or comes from make_study; this is a {type(study).__name__}."
        )
    return study or catalog.default_study()
