import asyncio

from oridsl.editing import diagnosis
from oridsl.editing.buffers import Buffers


def test_a_design_that_takes_too_long_says_so_and_the_next_is_read(tmp_path, monkeypatch):
    path, diagnoser = tmp_path / "design.ori", diagnosis.Diagnoser()

    async def codes(seconds):
        monkeypatch.setattr(diagnosis, "SECONDS", seconds)
        return [each.code for each in await diagnoser.diagnose(Buffers({path: "delay"}), path)]

    async def both():
        try:
            return await codes(0), await codes(120)
        finally:
            diagnoser.close()

    assert asyncio.run(both()) == (["unchecked"], ["syntax"])
