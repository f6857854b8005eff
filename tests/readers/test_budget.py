import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.readers.samples import assert_same, sample, standard, zipped
from windsieve import memory
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import limits, read_status_log, stream_file
from windsieve.readers.formats import delimited

S = sample(200)
TEXT = S.to_csv(index=False).encode()
PACKINGS = st.sampled_from([gzip.compress, lambda data: zipped(T1=data)])


def many(content, count):
    return zipped(**{f"T{number}": content for number in range(count)})


def repeated(rows, **columns):
    return pd.DataFrame({"ws": np.full(rows, 5.0), "power": 9.0} | columns).to_parquet()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=6)
@given(PACKINGS, st.integers(2, 5))
def test_members_share_one_limit_and_count_once_each(load, monkeypatch, pack, count):
    monkeypatch.setattr(limits, "EXPANSION", 1)
    member = pack(TEXT)
    unpacked = count * (len(member) + len(TEXT))
    monkeypatch.setattr(limits, "EXPANSION_FREE_BYTES", unpacked)
    assert load(many(member, count))[1].rows == count * len(S)
    monkeypatch.setattr(limits, "EXPANSION_FREE_BYTES", unpacked - 1)
    with pytest.raises(InputError, match=r"whole file unpacks to over .* unpack it first"):
        load(many(member, count))


@pytest.mark.parametrize(
    "content",
    [
        lambda: repeated(60_000),
        lambda: many(gzip.compress(b"ws,power\n" + b"5,9\n" * 6000), 10),
        lambda: gzip.compress(b"A_ws,A_power,B_ws,B_power\n" + b"5,9,5,9\n" * 30_000),
    ],
)
def test_more_rows_than_bytes_are_refused_before_they_are_handed_on(save, monkeypatch, content):
    monkeypatch.setattr(limits, "FREE_ROWS", 50_000)
    frames = []
    with pytest.raises(InputError, match=r"over 50,000 rows in .* plain CSV"):
        stream_file(save(content()), ReadOptions(), lambda _: None, frames.append)
    assert sum(map(len, frames)) <= 50_000


def test_a_log_has_the_same_limit_of_rows(save, monkeypatch):
    monkeypatch.setattr(limits, "FREE_ROWS", 1000)
    log = b"start,end\n" + b"2024-03-01 06:00,2024-03-01 07:00\n" * 1001
    with pytest.raises(InputError, match="over 1,000 rows"):
        read_status_log(save(gzip.compress(log)), ReadOptions())


@pytest.mark.parametrize(
    "content", [lambda: repeated(900_000), lambda: repeated(9000, a="x" * 900)]
)
def test_parquet_counts_what_it_unpacks_to(load, monkeypatch, content):
    monkeypatch.setattr(limits, "EXPANSION_FREE_BYTES", 0)
    with pytest.raises(InputError, match="unpacks to over"):
        load(content())


def test_real_readings_need_no_free_allowance(load, monkeypatch):
    for name in ("EXPANSION_FREE_BYTES", "FREE_ROWS", "FREE_MEMBERS"):
        monkeypatch.setattr(limits, name, 0)
    year = sample(50_000).round({"wind_speed": 1, "power": 0})
    assert_same(load(year.assign(site="North").to_parquet(compression="zstd"))[0], standard(year))
    assert load(many(gzip.compress(TEXT), 3))[1].rows == 3 * len(S)


def test_members_of_inner_archives_count_together(load, monkeypatch):
    monkeypatch.setattr(limits, "FREE_MEMBERS", 100)
    with pytest.raises(InputError, match="over 100 files"):
        load(many(many(b"", 30), 5))


def far_corners(sheets, cell, *, stated):
    book = openpyxl.Workbook()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        sheet["A1"] = sheet[cell] = 1
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    if not stated:
        members = {name: re.sub(rb"<dimension.*?>", b"", xml) for name, xml in members.items()}
    return zipped(**members)


def test_sheets_count_together_whether_or_not_they_state_their_size(load):
    with pytest.raises(InputError, match="unpacks to over"):
        load(far_corners(3, "AZ1000000", stated=True))
    with pytest.raises(InputError, match="XFD1048576"):
        load(far_corners(1, "XFD1048576", stated=False))


def test_short_lines_under_a_wide_header_are_padded_a_block_at_a_time(save, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CELLS", 1000)
    text = "ws,power" + "".join(f",c{n}" for n in range(20)) + "\n" + "5,9\n" * 1000
    frames = []
    stream_file(save(text), ReadOptions(), lambda _: None, frames.append)
    assert max(map(len, frames)) < 300
    assert pd.concat(frames)["line"].tolist() == list(range(2, 1002))


def test_what_memory_cannot_hold_is_refused_but_can_be_streamed(save, load, monkeypatch):
    monkeypatch.setattr(memory, "limit_bytes", lambda: 200_000)
    assert load(TEXT)[1].rows == len(S)
    with pytest.raises(InputError, match=r"T1\.csv: .*too many to hold at once.* workspace"):
        load(many(TEXT, 5))
    path = save(many(TEXT, 5))
    assert stream_file(path, ReadOptions(), lambda _: None, lambda _: None).rows == 5 * len(S)
