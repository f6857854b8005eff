import gzip
import random

import pytest

from tests.readers.samples import assert_same, sample, standard
from windsieve.errors import InputError

S = sample(40)
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
HEADERS = {
    "timestamp|wind_speed|power|remark": "ascii",
    "Horodatage|Vitesse du vent|Puissance mesurée|Durée d'arrêt": "cp1252",
    "Zeit|Windgeschwindigkeit Ø|Leistung|Größe": "cp1252",
    "Fecha|Velocidad del viento|Producción (kW)|Señal": "cp1252",
    "时间|风速(m/s)|有功功率(kW)|备注": "gbk",
}


def text(frame):
    return frame.to_csv(index=False, lineterminator="\r\n")


@pytest.mark.parametrize(
    ("header", "encoding"), [(h, e) for h, own in HEADERS.items() for e in (own, *UNICODE)]
)
def test_a_header_in_each_encoding(load, header, encoding):
    names = header.split("|")
    rows, _ = load(text(S.assign(x=1).set_axis(names, axis=1)).encode(encoding))
    assert_same(rows, standard(S))
    assert rows.columns[-1] == names[-1]


@pytest.mark.parametrize(
    ("turbine", "encoding"),
    [(name, "cp1252") for name in ("Müller 1", "Éole 3", "Peñaflor", "Høvsøre", "Condé")]
    + [
        ("1号风机", "gbk"),
        ("1号", "gbk"),
        ("F01号", "gbk"),
        ("华能A01", "gbk"),
        ("Müller 1", "utf-8"),
    ],
)
def test_a_turbine_has_the_same_name_every_night(load, turbine, encoding):
    for night, rows in enumerate((1, 20, 144)):
        content = text(sample(rows, seed=night).assign(turbine=turbine)).encode(encoding)
        assert load(content)[1].turbines == (turbine,)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("remark", "encoding"), [("arrêt", "cp1252"), ("故障停机", "gb18030"), ("arrêt", "utf-8")]
)
def test_the_first_accent_may_come_megabytes_in(load, remark, encoding, pack):
    content = "ws,power,remark\n" + f"5,100,{'x' * 1000}\n" * 5000 + f"5,100,{remark}\n"
    rows, description = load(pack(content.encode(encoding)))
    assert (rows["remark"].iloc[-1], description.encoding) == (remark, encoding)


@pytest.mark.parametrize("damage", [b"\xff\xfe garbled\r\n", b"\0" * 500, "Mü".encode()[:-1]])
def test_damage_further_down_does_not_rename_a_turbine(load, damage):
    content = text(S.assign(turbine="Müller 1")).encode() + damage
    assert load(content)[1].turbines == ("Müller 1",)


@pytest.mark.parametrize(("sign", "name"), [("°", "Wind direction"), ("℃", "Ambient temp")])
def test_a_channel_is_found_under_a_lone_gbk_degree_sign(load, sign, name):
    rows, _ = load(text(S.assign(**{f"{name} ({sign})": 12})).encode("gbk"))
    assert rows.columns[4] in ("wind_direction_deg", "temperature_c")


@pytest.mark.parametrize("name", ["BMS", "MZ01", "ID3"])
def test_a_first_column_is_not_the_mark_of_a_binary_format(load, name):
    assert_same(load(S.rename_axis(name).to_csv())[0], standard(S))


@pytest.mark.parametrize("start", [b"", b"\x89PNG\r\n\x1a\n", b"MZ\x90\0", b"SQLite format 3\0"])
def test_a_binary_file_is_refused(load, start):
    with pytest.raises(InputError, match="not a CSV"):
        load(start + random.Random(0).randbytes(5000))
