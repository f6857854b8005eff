import gzip

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windsieve.errors import InputError
from windsieve.readers.assets import read_assets


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    return {name: row.given() for name, row in read_assets(tmp_path / "a.csv", **options).items()}


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (
            "Wind Farm,Title,Alternative Title,Identity,Manufacturer,Model,Rated power (kW),"
            "Hub Height (m),Rotor Diameter (m),Latitude,Longitude,Elevation (m)\n"
            "Hill,07,H7,SEN 1,Senvion,MM92,2050,78.5,92,52.4006,-0.9471,145",
            {"farm": "Hill", "manufacturer": "Senvion", "model": "MM92", "rated_power_kw": 2050}
            | {"hub_height_m": 78.5, "latitude": 52.4006, "longitude": -0.9471},
        ),
        ("TurbID,x,y\n07,3349.85,5939.2\n", {"easting_m": 3349.85, "northing_m": 5939.2}),
        ("name,X,Y\n07,5.5847,48.4569\n", {"longitude": 5.5847, "latitude": 48.4569}),
        ("id,x (km),y (km)\n07,0.5,1.5\n", {"easting_m": 500, "northing_m": 1500}),
        ("id;lat;lon\n07;48°30'S;5,25 W\n", {"latitude": -48.5, "longitude": -5.25}),
        ("id,lat,lon\n07,53,4e-05\n", {"latitude": 53, "longitude": 0.00004}),
        ("id,lat,lon,farm\n07,0,0,n/a\n", {}),
        ("Our fleet\n\nid,farm\n07,North\n07,North\n# the end\n", {"farm": "North"}),
        ("WTG\tRating\n\tMW\n07\t25\nTotal\t25\n", {"rated_power_kw": 25_000}),
    ],
)
def test_the_usual_names_and_forms(tmp_path, text, row):
    assert read(tmp_path, text) == {"07": row}


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *(("Rated_power", cell) for cell in ("2.05", "2050", "2,050", "2.050", "2050000")),
        *(("Nennleistung [kW]", cell) for cell in ("2.050", "2,050", "2 050", "2.050,0")),
        *(("capacity_mw", cell) for cell in ("2,05", "2,050", "2.050", "2050 kW")),
    ],
)
def test_a_rating_in_any_unit(tmp_path, name, cell):
    assert read(tmp_path, f"id;{name}\nA;{cell}\n") == {"A": {"rated_power_kw": 2050}}


def test_text_in_any_encoding(tmp_path):
    text = "Anlage;Windpark;Nabenhöhe\nA;Süderlügum;78,5\n"
    for encoding in ("cp1252", "utf-16", "utf-8-sig"):
        assert read(tmp_path, text, encoding) == {"A": {"farm": "Süderlügum", "hub_height_m": 78.5}}
    (tmp_path / "a.csv").write_bytes("id,farm\nA,Север\n".encode("cp1251"))
    assert read_assets(tmp_path / "a.csv", "cp1251")["A"].farm == "Север"


def test_workbooks_parquet_and_compressed_text(tmp_path):
    table = pd.DataFrame({"Turbine": [1, 2], "Site": "North", "Rated power": [2.125, None]})
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"Name": ["Ann"], "Phone": [1]}).to_excel(book, sheet_name="Contacts")
        table.to_excel(book, sheet_name="Turbines", startrow=2, index=False)
    table.to_parquet(tmp_path / "a.parquet")
    (tmp_path / "a.gz").write_bytes(gzip.compress(table.to_csv(index=False).encode()))
    for name in ("a.xlsx", "a.parquet", "a.gz"):
        assert {id: row.given() for id, row in read_assets(tmp_path / name).items()} == {
            "1": {"farm": "North", "rated_power_kw": 2125},
            "2": {"farm": "North"},
        }


def test_a_workbook_with_no_numbers_loses_no_row(tmp_path):
    table = pd.DataFrame({"id": ["WT1", "Turbine 2", "WT3"], "farm": ["North", "Wind", "South"]})
    table.to_excel(tmp_path / "a.xlsx", index=False)
    assert [row.farm for row in read_assets(tmp_path / "a.xlsx").values()] == list(table["farm"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no table"),
        ("id,farm\n", "no turbines"),
        ("what,rating\nA,2000\n", 'no column holds the turbines\' ids.*"what", "rating"'),
        ("id,colour\nA,white\n", "no column holds a farm"),
        ("id,rating\nA,2000\nA,3000\n", "'A' is on lines 2 and 3, which differ in rated_power_kw"),
        ("id,rating\nA,big\n", "line 2: 'big' in \"rating\" is not a number"),
        ("id,rating\nA,-5\n", "line 2: .* is no rating"),
        ("id,rating (MW)\nA,2050\n", "would be 2,050,000 kW"),
        ("id,rating\nA,2.05\nB,2050\n", "differ in unit"),
        ("id,rating,rated power\nA,2000,3000\n", "could both hold"),
        ("id,rating\nA,2,05\n", "line 2 has more cells"),
        ("id,rating\n,2000\n", "line 2 has no id"),
        ('id,farm\nA,"North\nB,North\n', "quote is not closed"),
        ("id,lat,lon\nA,48.1,\n", "line 2: give both latitude and longitude"),
        ("id,lat,lon\nA,5369000,5\n", "line 2: latitude"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=f"a.csv: .*{words}"):
        read(tmp_path, text)


@settings(max_examples=25, derandomize=True)
@given(
    rows=st.lists(st.tuples(st.integers(50, 15_000), st.integers(-90_000, 90_000)), min_size=1),
    marks=st.sampled_from([",.", ",,", ";,", ";.", "\t,", "|."]),
    unit=st.sampled_from([("rating", 1), ("rating", 1000), ("Power (MW)", 1000), ("P_nom_kW", 1)]),
    order=st.permutations(range(4)),
)
def test_a_table_comes_back_however_it_is_written(tmp_path_factory, rows, marks, unit, order):
    table = pd.DataFrame(
        [(f"T{at}", kw / unit[1], north / 1000, 1.125) for at, (kw, north) in enumerate(rows)],
        columns=["turbine", unit[0], "lat", "lon"],
    )
    text = table.iloc[:, order].to_csv(sep=marks[0], decimal=marks[1], index=False)
    assert read(tmp_path_factory.getbasetemp(), text) == {
        f"T{at}": {"rated_power_kw": kw, "latitude": north / 1000, "longitude": 1.125}
        for at, (kw, north) in enumerate(rows)
    }
