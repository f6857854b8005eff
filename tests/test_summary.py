import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.workspaces import save, scada
from windsieve.cleaning.counts import count_by_turbine, count_flags
from windsieve.cli.files import read_files
from windsieve.config.fleet import FleetSettings
from windsieve.summary import grouped, summary_lines

COLUMNS = ["turbine_id", "reason", "lost_energy_kwh"]


def farm(*numbers):
    rows = [(f"WT{n}", *row) for n in numbers for row in (("stopped", n % 100), (None, 0))]
    notes = {f"WT{n}": [f"Cut-in wind speed inferred: {3 + n % 2 / 2:g} m/s."] for n in numbers}
    return summary_lines(pd.DataFrame(rows, columns=COLUMNS), notes)


def test_a_few_turbines_are_shown_in_full_and_in_natural_order():
    assert [line.partition(":")[0] for line in farm(10, 2) if line[0] != " "] == [
        *("WT2", "WT10", "All 2 turbines")
    ]
    assert len(farm(1)) == 3


def test_a_farm_is_shown_by_its_total_and_its_worst():
    total, _, _, *worst, _, note, _ = farm(*range(1, 135))
    assert total == "All 134 turbines: 268 rows, 134 flagged (50.0%), 5.5 MWh lost"
    assert [line.split()[0] for line in worst] == [f"WT{n}:" for n in range(99, 94, -1)]
    assert note == "  134 turbines: Cut-in wind speed inferred: 3 to 3.5 m/s."


def test_notes_are_grouped_by_their_wording():
    notes = {f"T{n}": [f"{n * 100:,} steps differ."] for n in (12, 9, 10, 2)}
    notes |= {"A": ['In mode "Night 1" all is well.'], "B": ['In mode "Night 2" all is well.']}
    assert list(grouped(notes, "turbines")) == [
        "4 turbines (T2, T9, T10 and 1 more): 200 to 1,200 steps differ.",
        'A: In mode "Night 1" all is well.',
        'B: In mode "Night 2" all is well.',
    ]


def test_a_farms_files_are_described_together(tmp_path, capsys):
    rows = scada(1)
    files = [save(rows.assign(turbine_id=f"T{n}"), tmp_path / f"{n}.csv") for n in range(7)]
    read_files(files, FleetSettings())
    total, choices = capsys.readouterr().out.splitlines()
    assert (total, choices[:13]) == ("1,008 rows, 7 turbines, 7 files", "7 files: wind")


@settings(max_examples=15, derandomize=True)
@given(
    st.lists(
        st.tuples(
            st.sampled_from("ABC"), st.sampled_from([None, "icing", "stopped"]), st.integers(0, 9)
        ),
        min_size=1,
    )
)
def test_one_pass_counts_as_one_for_each_turbine_does(rows):
    rows = pd.DataFrame(rows, columns=COLUMNS)
    each = {name: count_flags(own) for name, own in rows.groupby("turbine_id")}
    assert count_by_turbine(rows) == each
