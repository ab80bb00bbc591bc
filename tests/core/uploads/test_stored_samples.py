"""Entries that each format's own code stored, from invented figures, still open whole."""

import shutil
from pathlib import Path

from core.studies.kinds import COUNTIES, TOWNS
from core.uploads import store
from core.uploads.attachments import Attachment
from tests import support


def stored_upload(folder, home):
    """Put a folder's entries in the store, and return its upload and the study with it added."""
    shutil.copytree(Path(__file__).parent / folder, home / "own")
    [entry] = [entry for entry in store.entries() if entry.kind == "attachment"]
    return Attachment.from_bytes(store.load(entry.id)[1]), support.view(entry.query).study


def assert_is_the_four_towns(study):
    assert study.areas.names.tolist() == ["Alder", "Birch", "Cedar", "Dogwood"]
    assert (study.inputs.launch, study.inputs.target, study.about.simulated) == (2010, 2020, True)
    assert study.inputs.at_launch("population").tolist() == [80, 400, 2000, 32000]
    assert study.truth["population"].tolist() == [100, 420, 1900, 35000]
    assert len(study.shapes.areas) == len(study.shapes.degrees) == 4


def test_a_format_2_upload_is_by_area_and_its_study_is_of_counties(empty_home):
    upload, study = stored_upload("format-2", empty_home)
    assert_is_the_four_towns(study)
    assert (study.inputs.kind, upload.by_county) == (COUNTIES, False)
    assert study.inputs.series["births"].row(2015).tolist() == [1, 5, 22, 380]


def test_format_3_keeps_a_studys_kind_and_an_upload_by_county(empty_home):
    upload, study = stored_upload("format-3", empty_home)
    assert_is_the_four_towns(study)
    assert (study.inputs.kind, upload.by_county) == (TOWNS, True)
    assert upload.codes.tolist() == ["25001", "25003"]
    assert study.inputs.series["county_total"].row(2019).tolist() == [530, 530, 36000, 36000]
