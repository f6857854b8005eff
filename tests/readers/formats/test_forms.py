"""One sample, saved in each form, gives the same rows."""

import bz2
import csv
import gzip
import lzma

import pandas as pd
import pytest

from tests.readers.samples import assert_same, sample, standard, workbook, zipped

S = sample()
TIMES = S["timestamp"]
SINCE_1970 = TIMES - pd.Timestamp(0)


def text(frame=S, **how):
    return frame.to_csv(**{"index": False, "lineterminator": "\n"} | how)


def named(names, **how):
    return text(S.set_axis(names.split("|"), axis=1), **how)


def timed(pattern):
    return text(date_format=pattern)


def split_time(**columns):
    return pd.concat([pd.DataFrame(columns), S.drop(columns="timestamp")], axis=1)


def under_header(*rows):
    return text().replace("\n", "\n" + "\n".join(rows) + "\n", 1)


def marked(pattern, table):
    power = S["power"].map(lambda value: pattern.format(value).translate(table))
    return S.assign(power=power, wind_speed=S["wind_speed"].map(lambda v: str(v).translate(table)))


def at_2400():
    midnight = TIMES.dt.normalize() == TIMES
    eve = (TIMES - pd.Timedelta(days=1)).dt.strftime("%d.%m.%Y 24:00")
    return text(S.assign(timestamp=TIMES.dt.strftime("%d.%m.%Y %H:%M").mask(midnight, eve)))


def swapped_by_excel():
    return [
        t.replace(month=t.day, day=t.month) if t.day < 13 else f"{t:%d/%m/%Y %H:%M}" for t in TIMES
    ]


GERMAN = "Zeitstempel|Windgeschwindigkeit Ø [m/s]|Wirkleistung [kW]"
GREENBYTE = "# Exported, by Greenbyte.\n#\n# Turbine: T1\n# Time zone: UTC\n#\n# "
TOA5 = '"TOA5","mast","CR1000","1234"\n{}\n"TS","m/s","kW"\n"","Avg","Avg"\n{}'
FORMS = {
    "plain": text,
    "tabs": lambda: text(sep="\t"),
    "bars": lambda: text(sep="|"),
    "spaces": lambda: text(sep=" ", date_format="%Y-%m-%dT%H:%M"),
    "spaces with a clock": lambda: text().replace(",", " "),
    "aligned": lambda: S.to_string(index=False, col_space=22),
    "decimal commas": lambda: text(sep=";", decimal=","),
    "quoted decimal commas": lambda: text(decimal=","),
    "thousands commas": lambda: text(marked("{:,}", {})),
    "thousands points": lambda: text(marked("{:,}", {44: ".", 46: ","}), sep=";"),
    "thousands spaces": lambda: text(marked("{:,}", {44: "\u202f", 46: ","}), sep=";"),
    "thousands apostrophes": lambda: text(marked("{:,}", {44: "'"})),
    "minus signs": lambda: text(marked("{}", {45: "−"})),
    "units in cells": lambda: text(S.assign(power=(S["power"] * 1000).map("{:.0f} W".format))),
    "all quoted": lambda: text(quoting=csv.QUOTE_ALL),
    "padded": lambda: text().replace(",", " , ").upper(),
    "trailing separator": lambda: text().replace("\n", ",\n"),
    "trailing separator in rows": lambda: text().replace("\n", ",\n").replace(",\n", "\n", 1),
    "trailing separator in header": lambda: text().replace("\n", ",\n", 1),
    "index": lambda: text(index=True),
    "row numbers of R": lambda: text(index=True)[1:],
    "CR LF": lambda: text(lineterminator="\r\n"),
    "CR": lambda: text(lineterminator="\r"),
    "CR CR LF": lambda: text(lineterminator="\r\n").replace("\r", "\r\r"),
    "no last line break": lambda: text().rstrip(),
    "NUL padding": lambda: text() + "\0" * 500,
    "BOM": lambda: text().encode("utf-8-sig"),
    "UTF-16": lambda: named(GERMAN, sep="\t").encode("utf-16"),
    "UTF-16BE without BOM": lambda: named(GERMAN).encode("utf-16-be"),
    "cp1252": lambda: named("Horodatage|Vitesse du vent|Puissance mesurée").encode("cp1252"),
    "GBK": lambda: named("时间|风速(m/s)|有功功率(kW)").encode("gbk"),
    "titles": lambda: "Wind speed, power\nRated power,2000\nFrom,2024-03-12 00:00\n\n" + text(),
    "sep line": lambda: "sep=;\n" + text(sep=";"),
    "Greenbyte": lambda: GREENBYTE + named("Date and time|Wind speed (m/s)|Power (kW)"),
    "TOA5": lambda: TOA5.format(*text(quoting=csv.QUOTE_NONNUMERIC).split("\n", 1)),
    "units row": lambda: under_header(",m/s,kW"),
    "ruler": lambda: under_header("-----,-----,-----"),
    "empty rows": lambda: under_header("", ",,").replace("00:00,", "00:00,", 1) + "\n,,\n  \n",
    "totals": lambda: text() + "Total,,123456\nAverage,7.5,900\n",
    "comments": lambda: text() + "# the end\n",
    "joined files": lambda: text(S[:100]) + text(S[100:]),
    "MW": lambda: text(S.assign(power=S["power"] / 1000).rename(columns={"power": "P [MW]"})),
    "W": lambda: text(S.assign(power=S["power"] * 1000).rename(columns={"power": "power_w"})),
    "percent": lambda: text(S.assign(power=S["power"] / 20).rename(columns={"power": "Power (%)"})),
    "km/h": lambda: text(S.assign(wind_speed=S["wind_speed"] * 3.6)).replace("\n", "\n,km/h,\n", 1),
    "knots": lambda: text(S.assign(wind_speed=S["wind_speed"] * 3600 / 1852)).replace(
        "d,", "d_kn,"
    ),
    "mph": lambda: text(S.assign(wind_speed=S["wind_speed"] / 0.44704)).replace("d,", "d (mph),"),
    "Z": lambda: timed("%Y-%m-%dT%H:%M:%S.000Z"),
    "offset": lambda: text(S.assign(timestamp=TIMES.dt.tz_localize("UTC").dt.tz_convert("+05:30"))),
    "day first": lambda: timed("%d/%m/%Y %H:%M"),
    "month first": lambda: timed("%m/%d/%Y %H:%M"),
    "two-digit years": lambda: timed("%d.%m.%y %H:%M"),
    "two-digit years first": lambda: timed("%y-%m-%d %H:%M"),
    "month names": lambda: timed("%d-%b-%Y %H:%M:%S"),
    "12-hour clock": lambda: timed("%m/%d/%Y %I:%M:%S %p"),
    "24:00": at_2400,
    "compact": lambda: timed("%Y%m%d%H%M"),
    "compact with two-digit years": lambda: timed("%y%m%d%H%M"),
    "serials": lambda: text(S.assign(timestamp=(SINCE_1970 / pd.Timedelta("1D") + 25569).round(6))),
    "epoch seconds": lambda: text(S.assign(timestamp=SINCE_1970 // pd.Timedelta("1s"))),
    "epoch milliseconds": lambda: text(S.assign(timestamp=SINCE_1970 // pd.Timedelta("1ms"))),
    "epoch nanoseconds": lambda: text(S.assign(timestamp=SINCE_1970 // pd.Timedelta("1us") * 1000)),
    "date and time": lambda: text(split_time(Date=TIMES.dt.date, Time=TIMES.dt.time)),
    "Datum und Uhrzeit": lambda: text(
        split_time(Datum=TIMES.dt.strftime("%d.%m.%Y"), Uhrzeit=TIMES.dt.strftime("%H:%M"))
    ),
    "fecha y hora": lambda: text(split_time(Fecha=TIMES.dt.date, Hora=TIMES.dt.strftime("%H%M"))),
    "fields": lambda: text(
        split_time(**{p: getattr(TIMES.dt, p) for p in ("year", "month", "day", "hour", "minute")})
    ),
    "day of year": lambda: text(
        split_time(Year=TIMES.dt.year, DOY=TIMES.dt.day_of_year, Time=TIMES.dt.strftime("%H%M"))
    ),
    "unnamed time": lambda: text(S.set_index("timestamp").rename_axis(None), index=True),
    "period end": lambda: text(S.assign(timestamp=TIMES + pd.Timedelta("10min"))).replace(
        "timestamp", "Timestamp end"
    ),
    "gzip": lambda: gzip.compress(text().encode()),
    "bzip2": lambda: bz2.compress(text().encode()),
    "xz": lambda: lzma.compress(text().encode()),
    "zip": lambda: zipped(
        **{"T1.csv": text(), "__MACOSX/._T1.csv": b"\0\5\26\7", ".DS_Store": "", "README": "Hello"}
    ),
    "zip of months": lambda: zipped(**{"2024-10.csv": text(S[9:]), "2024-9.csv": text(S[:9])}),
    "zip of gzip": lambda: zipped(**{"T1.csv.gz": gzip.compress(text().encode())}),
    "zip of Parquet": lambda: zipped(**{"T1.parquet": S.to_parquet()}),
    "zip of Excel": lambda: zipped(**{"T1.xlsx": workbook({"Sheet1": S})}),
    "Parquet": S.to_parquet,
    "Parquet index": lambda: S.set_index("timestamp").rename_axis(None).to_parquet(),
    "Parquet in a zone": lambda: S.assign(
        timestamp=TIMES.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    ).to_parquet(),
    "Excel": lambda: workbook({"Readings": S}),
    "Excel off the corner": lambda: workbook({"Sheet1": S}, startrow=4, startcol=2),
    "Excel in sheets": lambda: workbook(
        {"Notes": pd.DataFrame({"a": ["b"]}), "March": S[:50], "April": S[50:], "Sheet3": S[:0]}
    ),
    "Excel date and time": lambda: workbook(
        {"a": split_time(Date=TIMES.dt.date, Time=TIMES.dt.time)}
    ),
    "Excel's swapped dates": lambda: workbook({"a": S.assign(timestamp=swapped_by_excel())}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_rows(load, form):
    rows, description = load(FORMS[form](), rated_kw=2000)
    assert_same(rows, standard(S))
    assert list(rows.columns[4:]) == ["member", "line", "problem", "raw_line"]
    assert (description.rows, description.bad_lines, description.step_s) == (300, 0, 600)


@pytest.mark.parametrize(
    "form",
    ["CR LF", "UTF-16", "GBK", "titles", "month first", "thousands points", "joined files", "gzip"],
)
def test_the_size_of_the_blocks_changes_nothing(load, form, request):
    whole, description = load(FORMS[form]())
    request.getfixturevalue("small_blocks")
    pieces, described = load(FORMS[form]())
    pd.testing.assert_frame_equal(pieces, whole)
    assert described == description
