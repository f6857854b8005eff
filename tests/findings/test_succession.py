"""What becomes of ids and answers from one search to the next."""

from datetime import timedelta

import pytest

from tests.findings.made import START, farm_limit, night_loss, wind_step
from windsieve.config.fleet import FleetSettings
from windsieve.findings.succession import declarations_of, succeed

NOTHING = FleetSettings()


def test_an_id_depends_on_what_was_found_and_not_on_its_figures():
    assert night_loss(size=0.3, energy_kwh=1).finding_id == night_loss().finding_id
    others = [night_loss(), night_loss("T2"), night_loss(hours=(12, 14)), wind_step(), farm_limit()]
    assert len({one.finding_id for one in others}) == 5


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        (night_loss(), night_loss(hours=(1, 7), size=0.25), True),
        (night_loss(), night_loss(hours=(6, 9)), False),
        (night_loss(), night_loss("T2"), False),
        (wind_step(), wind_step(days_later=21), True),
        (wind_step(), wind_step(days_later=22), False),
        (wind_step(), wind_step(days_later=2, size=-0.08), False),
        (wind_step(kind="clock_shift"), wind_step(days_later=4, kind="clock_shift"), False),
    ],
)
def test_a_finding_that_moves_a_little_keeps_its_id_and_is_no_news(old, new, is_same):
    held = [old.model_copy(update={"alerted": True})]
    kept = {"finding_id": old.finding_id, "alerted": True} if is_same else {}
    assert succeed(held, [new], NOTHING) == [new.model_copy(update=kept)]


def test_a_step_just_before_a_known_one_gets_an_id_of_its_own():
    found = [wind_step(days_later=-15), wind_step()]
    assert succeed([wind_step()], found, NOTHING) == found


def test_only_an_answered_finding_stays_when_it_is_no_longer_found():
    held = [night_loss(), wind_step(status="accepted"), farm_limit(status="dismissed")]
    assert succeed(held, [], NOTHING) == held[1:]


def test_an_accepted_finding_comes_back_only_without_its_declaration():
    old, new = night_loss(status="accepted", alerted=True), night_loss(size=0.5)
    assert succeed([old], [new], declarations_of([old])) == [old]
    assert succeed([old], [new], NOTHING) == [new]


def test_the_same_loss_long_after_an_accepted_one_is_news():
    old = night_loss(status="accepted", alerted=True, end=START + timedelta(90))
    later = night_loss(start=START + timedelta(200))
    held = succeed([old], [later], declarations_of([old]))
    assert sorted((one.status, one.alerted) for one in held) == [
        ("accepted", True),
        ("open", False),
    ]
    assert len({one.finding_id for one in held}) == 2
    assert succeed(held, [later], declarations_of([old])) == held


@pytest.mark.parametrize(
    ("made", "size", "sizes_between", "grown"),
    [
        (night_loss, 0.2, [0.1, 0.25, 0.29], 0.31),
        (wind_step, -0.08, [-0.11], -0.13),
        (farm_limit, 3000, [5000, 2800], 2600),
    ],
)
def test_a_dismissed_finding_comes_back_only_if_it_grows(made, size, sizes_between, grown):
    held = dismissed = [made(size=size, status="dismissed", alerted=True)]
    for between in sizes_between:
        held = succeed(held, [made(size=between, energy_kwh=1e9)], NOTHING)
        assert held == dismissed
    assert succeed(held, [made(size=grown)], NOTHING) == [made(size=grown)]


def test_a_declaration_counts_under_another_name_and_cause():
    old = night_loss(status="accepted")
    edited = night_loss(
        declaration=old.declaration.replace("Night", "Bats").replace("noise", "wildlife")
    )
    assert succeed([old], [night_loss()], declarations_of([edited])) == [old]
