"""The end of an ingest that no flow follows, for the command and for Python alike."""

from windsieve.errors import InputError, TurbinesFailedError
from windsieve.ingest.intake import Receipt
from windsieve.monitoring.notices import held_aside_notices
from windsieve.progress import listener
from windsieve.runs.units import check_latest_units
from windsieve.store.merge import merge_all
from windsieve.store.workspace import Workspace


def merge_and_tell(workspace: Workspace, receipt: Receipt) -> None:
    """Merge what was received into `readings`, and say how it went."""
    failures = merge_all(workspace)
    turbines = {name for entry in receipt.taken for name in entry.turbines}
    misread = []
    for name in sorted(turbines - {"", *failures}):
        try:
            check_latest_units(workspace, name)
        except InputError as error:
            misread.append(str(error))
        for notice in held_aside_notices(workspace, name):
            listener().warn(f"Warning: {notice}")
    listener().say(f"Files ingested: {len(receipt.taken)}. Refused: {len(receipt.refused)}.")
    if failures:
        raise TurbinesFailedError.of(failures)
    if misread:
        raise InputError("\n".join(misread))
