"""The refusals that the readers tell apart."""

from windsieve.errors import InputError


class NotReadingsError(InputError):
    """There is no table of wind and power here. In an archive or workbook it is passed over."""
