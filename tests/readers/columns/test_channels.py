"""A channel needs only its line in the schema and its rule in the vocabulary."""

import pytest

from windsieve.readers.columns import layout, units, vocabulary
from windsieve.readers.columns.names import parse, penalty
from windsieve.readers.columns.rule import NameRule
from windsieve.schema.channels import CHANNELS, Channel


@pytest.fixture
def add_channel(monkeypatch):
    def add(unit, rule):
        # The real channels are left out, since one of them may come to claim the same columns.
        trial = Channel(unit, "A channel of this test")
        channels = {"temperature_c": CHANNELS["temperature_c"], "trial": trial}
        monkeypatch.setattr(layout, "CHANNELS", channels)
        monkeypatch.setitem(units.STORED_UNITS, "trial", unit)
        monkeypatch.setitem(vocabulary.RULES, "trial", rule)

    return add


@pytest.mark.parametrize("channel", CHANNELS)
def test_each_channel_has_a_rule_that_reads_our_own_exports(channel):
    assert penalty(parse(channel), channel) is not None


def test_a_rule_may_use_decoys_and_gets_the_conversions_of_its_unit(load, add_channel):
    words = {"gearbox": "gearbox", "oil": "oil"}
    add_channel("C", NameRule({"gearbox oil temperature": 0}, words=words))
    rows, _ = load("ws,power,Gearbox oil temp max,Gearbox oil temp (°F)\n5,100,200,122\n")
    assert (rows["trial"][0], rows["Gearbox oil temp max"][0]) == (50, 200)
    assert "temperature_c" not in rows


def test_a_rules_own_meaning_is_not_shared_with_the_words_synonyms(load, add_channel):
    add_channel("deg", NameRule({"yaw error": 0}, words={"yaw": "yaw", "error": "error"}))
    assert load("ws,power,Yaw alarm,YAWERROR\n5,100,1,7\n")[0]["trial"][0] == 7


@pytest.mark.parametrize("unit", ["Hz", "V", "kvar", "mm/s", "%", "percent", "K", "W", "bar"])
def test_a_unit_without_conversions_is_read_as_it_is(load, add_channel, unit):
    add_channel(unit, NameRule({"pump": 0}, words={"pump": "pump"}))
    assert load(f"ws,power,Pump (MW),Pump ({unit})\n5,100,1,50\n")[0]["trial"][0] == 50
