"""What the page and the workbook both say in words."""

from collections.abc import Iterator

from windsieve.reports import formats
from windsieve.statement.figures import Statement


def loss_notes(statement: Statement) -> Iterator[str]:
    """What the lost energy leaves out."""
    farm, in_stops_kwh = statement.farm, statement.losses["unaccounted_energy_kwh"].sum()
    if hours := farm["hours_not_estimated"] + farm["hours_without_rows"]:
        yield (
            f"For {formats.duration(hours)} of the turbines' time there was nothing sound to "
            "estimate from. No energy figure includes that time, so the true loss may be higher."
        )
    if in_stops_kwh >= 50:
        yield (
            f"Of the unaccounted energy, {formats.mwh(in_stops_kwh)} MWh falls in stops. The "
            "availabilities by energy count that as lost."
        )
    if farm["understated_kwh"] >= 50:
        yield (
            "Some stops are costed from the turbine's own anemometer, which reads low at a "
            f"standstill. Their loss may be {formats.mwh(farm['understated_kwh'])} MWh more, "
            "which the interval includes."
        )


def definitions(statement: Statement) -> dict[str, str]:
    terms = {
        "Potential": "Made, plus lost, plus unaccounted: the estimate for steps without a sound "
        "reading, which may have been made or lost. The interval of a loss should hold the true "
        "one nine times in ten.",
        "Coverage": "The share of all hours that have a sound power reading. The availabilities "
        "are of those hours and of known stops, and say nothing of the rest.",
        "Operational availability": "The share of time in no stop. A calm is available, unless it "
        "falls in a stop. By energy, it is what was made of what could have been.",
        "Technical availability": "Only forced outages and corrective work count against it, and "
        "so does a stop of unknown cause. Scheduled maintenance, suspensions and force majeure are "
        "left out. By energy, so that underperformance shows, less power for no outside cause "
        "counts too.",
    }
    if contract := statement.contract:
        causes = ", ".join(contract.excused).replace("_", " ") or "none"
        how = "count as available" if contract.excused_as_available else "are left out"
        terms["Contract availability"] = f"Like operational, but these causes {how}: {causes}."
    if statement.turbines["warranted_share"].notna().any():
        terms["Warranted share"] = (
            "The energy of the healthy steps, over what the warranted curve gives in their wind. "
            "That is the nacelle anemometer's, so it is an indication, and no performance test."
        )
    terms["Categories"] = "They follow IEC 61400-26-1, but no compliance with it is claimed."
    return terms
