"""Every target on its seeds, with no atheris. A seed that is not named `valid*` once made its target fail."""

import pytest

from olympus import OlympusError
from tests.fuzz.targets import SEEDS, TARGETS, quick_stretching


def test_every_target_has_a_valid_seed():
    assert {seed.parent.name for seed in SEEDS.glob("*/valid*")} == set(TARGETS)


@pytest.mark.parametrize("seed", sorted(SEEDS.glob("*/*")), ids=lambda seed: f"{seed.parent.name}/{seed.name}")
def test_a_valid_seed_is_read_and_a_finding_or_half_a_seed_is_refused(seed, tmp_path):
    target, data = TARGETS[seed.parent.name], seed.read_bytes()
    with quick_stretching():
        if seed.name.startswith("valid"):
            target(data, tmp_path)
            data = data[: len(data) // 2]
        with pytest.raises(OlympusError):
            target(data, tmp_path)
