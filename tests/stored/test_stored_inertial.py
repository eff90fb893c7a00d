"""A flat system that was saved with its dynamics."""

from pathlib import Path


def test_an_inertial_system_keeps_its_dynamics(cli):
    folded = cli("fold", Path(__file__).parent / "2" / "inertial.json", "--json").json
    assert (folded["status"], folded["path"]) == ("complete", "SE E NW")
