import numba

from tetris_ne import jit


def test_unlike_processors_and_numba_versions_never_share_a_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    folders = {jit._cache_folder.__wrapped__(tmp_path)}
    for owner, name in ((numba.config, "CPU_FEATURES"), (numba, "__version__")):
        monkeypatch.setattr(owner, name, "other")
        folders.add(jit._cache_folder.__wrapped__(tmp_path))
    assert len(folders) == 3
