"""Messages about failed downloads: each cause once, with its effect on the studies."""

import re
from collections.abc import Mapping, Sequence

from core import paths
from core.sources.downloading import fetch_errors
from core.sources.downloading.download import SAME_CAUSE_ENDING
from core.sources.manifest import SOURCES, Source, is_boundary_file, yearly_series
from core.studies.definition import Definition
from core.studies.missing_years_of_data import join_file_names

NOT_DOWNLOADED = " not downloaded: "
ANY_HOST = "\0"


def describe_download_failures(lost: Mapping[str, str], studies: Sequence[Definition]) -> list[str]:
    """Return a paragraph for each cause of failure. `lost` gives each failed file's cause."""
    publishers = {fetch_errors.host_of(source.url) for source in SOURCES.values()}
    host = re.compile("|".join(map(re.escape, sorted(publishers, key=len, reverse=True))))
    files_by_cause: dict[str, list[str]] = {}
    for name, cause in lost.items():
        files_by_cause.setdefault(
            host.sub(ANY_HOST, cause.removesuffix(SAME_CAUSE_ENDING)), []
        ).append(name)
    paragraphs = []
    for shared_cause, names in files_by_cause.items():
        sources = [SOURCES[name] for name in names]
        if len(names) == 1:
            what, advice = f"{names[0]} was{NOT_DOWNLOADED}{lost[names[0]]}.", sources[0].advice()
        else:
            hosts = [match for name in names for match in host.findall(lost[name])]
            cause = shared_cause.replace(ANY_HOST, _join_hosts(list(dict.fromkeys(hosts))))
            if any(lost[name].endswith(SAME_CAUSE_ENDING) for name in names):
                cause += "; for the second copies, likewise"
            what = f"{len(names)} files were{NOT_DOWNLOADED}{cause}."
            what += f" They are {join_file_names(names)}."
            advice = (
                "The Data page and “popcompare data list” give each one's address, to save it in"
                f" the folder {paths.download_folder()}"
            )
        paragraphs.append(" ".join([what, *_describe_effects(sources, studies), advice]))
    return paragraphs


def _join_hosts(hosts: Sequence[str]) -> str:
    """Return the hosts as "a (and b, c)"."""
    return f"{hosts[0]} (and {', '.join(hosts[1:])})" if len(hosts) > 1 else "".join(hosts)


def _describe_effects(sources: Sequence[Source], studies: Sequence[Definition]) -> list[str]:
    """Return sentences on what the studies lose without these files.

    A study that cannot open, for lack of any file, is never said to open without these.
    """
    one, names = len(sources) == 1, {source.name for source in sources if not source.awaited}
    if not names:
        return [f"{'It' if one else 'They'} may not be published yet, and no study is held up."]
    sentences = []
    if closed := [d.id for d in studies if names & set(d.required)]:
        sentences.append(f"Without {'it' if one else 'them'}, {' and '.join(closed)} cannot open.")
    return sentences + _describe_optional_losses(sources, names, studies)


def _describe_optional_losses(
    sources: Sequence[Source], names: set[str], studies: Sequence[Definition]
) -> list[str]:
    """Return sentences on the studies that open without the files in `names`, and how."""
    affected = [d for d in studies if names & set(d.optional) and not d.missing()]
    if not affected:
        return []
    optional = names & {name for d in affected for name in d.optional}
    used = [source for source in sources if source.name in optional]
    return [f"{' and '.join(d.id for d in affected)} can open.", *_describe_fallbacks(used)]


def _describe_fallbacks(sources: Sequence[Source]) -> list[str]:
    """Return sentences on what replaces these optional files."""
    sentences = []
    if any(map(is_boundary_file, sources)):
        sentences.append("Maps use the outlines that come with PopCompare.")
    if series := list(dict.fromkeys(filter(None, map(yearly_series, sources)))):
        sentences.append(
            f"A missing year of {' or '.join(series)} is filled in from other years; if too many"
            " are missing, the methods that need them are unavailable."
        )
    if rest := [s.holds for s in sources if not is_boundary_file(s) and not yearly_series(s)]:
        more = f"; and {len(rest) - 3} more" if len(rest) > 3 else ""
        sentences.append(f"Still missing: {'; '.join(rest[:3])}{more}.")
    return sentences
