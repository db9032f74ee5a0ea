"""Files appear whole or not at all."""

import os
import resource
from contextlib import contextmanager

import pytest

import survconcord as sc
from survconcord._saving import save_files


@contextmanager
def room_for(n_bytes):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (n_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_no_file_changes_unless_all_are_whole(tmp_path):
    old = {tmp_path / "small": b"one", tmp_path / "large": b"two"}
    save_files(old)
    with pytest.raises(sc.InputError, match=r"Cannot write .*large"), room_for(1000):
        save_files({tmp_path / "small": b"new", tmp_path / "large": bytes(2000)})
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == old


def test_a_link_and_permissions_are_kept(tmp_path):
    (target := tmp_path / "private").touch(0o600)
    (link := tmp_path / "link").symlink_to(target)
    save_files({str(link): b"new"})
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        save_files({pipe: b"through"})
        assert reader.read() == b"through"
    assert pipe.is_fifo()
