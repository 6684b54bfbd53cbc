"""The memory that is free."""

import pytest

from tetris_ne.support import memory


@pytest.mark.parametrize(
    ("own", "folder", "limit_file", "usage"),
    [
        ("0::/slurm/job/step\n", "slurm/job", "memory.max", "anon"),
        ("0::/slurm/job/step\n", "slurm/job/step", "memory.max", "anon"),
        ("0::/\n", "", "memory.max", "anon"),
        ("5:cpu:/\n4:memory:/slurm/job\n", "memory/slurm", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_the_limit_of_the_own_cgroup_and_of_each_above_it_counts(
    own, folder, limit_file, usage, tmp_path, monkeypatch
):
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_CGROUP_MOUNT", tmp_path)
    (tmp_path / "cgroup").write_text(own)
    (tmp_path / "slurm/job/step").mkdir(parents=True)
    (tmp_path / "slurm/job/step/memory.max").write_text("max\n")
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    (tmp_path / folder / limit_file).write_text("90000012345\n")
    (tmp_path / folder / "memory.stat").write_text(f"file 5\n{usage} 90000000000\n")
    assert memory.free_bytes() == 12345
