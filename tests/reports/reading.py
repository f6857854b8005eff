"""Reads a page's figures back, without a browser."""

import json
from html.parser import HTMLParser
from typing import NamedTuple
from xml.etree.ElementTree import TreeBuilder

import pandas as pd
import pytest

_VOID = {"meta", "link", "input"}


class Cell(NamedTuple):
    text: str
    value: float | None


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attrs):
        self.tree.start(tag, dict(attrs))
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


def articles(path):
    parser = _Parser()
    parser.feed(path.read_text(encoding="utf-8"))
    return parser.tree.close().findall(".//article")


def article(path):
    [only] = articles(path)
    return only


def text(element):
    return " ".join("".join(element.itertext()).split())


def named(element, name):
    return element.find(f".//*[@data-name='{name}']")


def tile(element, name):
    return text(element.find(f".//b[@data-name='{name}']"))


def table(element, name):
    """Each row's cells by name. Its heading is under `name`."""
    found = named(element, name)
    beside = found.findall("./thead/tr") + found.findall("./tfoot/tr")
    return [
        {"name": text(row[0])}
        | {
            cell.get("data-name"): Cell(text(cell), float(cell.get("data-value") or "nan"))
            for cell in row
            if cell.get("data-name")
        }
        for row in found.iter("tr")
        if len(row) > 1 and row not in beside
    ]


def charts(element):
    return json.loads(element.find("script").text)


def events(element):
    """Every event of a turbine's page, by its start in UTC."""
    table = pd.DataFrame(charts(element)["events"])
    return table.set_index(pd.to_datetime(table["start"], unit="s").dt.strftime("%Y-%m-%d %H:%M"))


def assert_shows(cell, expected, per_unit=1.0):
    """The cell sorts by `expected`, and prints it, in its unit, to the digits that it shows."""
    assert cell.value == pytest.approx(expected, rel=1e-9, abs=1e-9, nan_ok=True)
    if expected != expected:
        assert cell.text == "–"
        return
    digits = cell.text.strip("<>%").replace(",", "").replace("−", "-")
    last_digit = 10.0 ** -len(digits.partition(".")[2])
    slack = last_digit if cell.text[0] in "<>" else last_digit / 2
    assert float(digits) == pytest.approx(expected / per_unit, abs=slack * 1.0001)
