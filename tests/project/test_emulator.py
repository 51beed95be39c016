"""The emulator's own checks, which need no image."""

from unittest import mock

import pytest

from ..emulator import counter, images


def test_an_image_with_other_content_is_refused(tmp_path, monkeypatch):
    (tmp_path / "image").write_bytes(b"another build")
    monkeypatch.setattr(images, "cached", lambda image: tmp_path / "image")
    with pytest.raises(OSError, match="SHA-256"):
        images.firmware("c3-1.27")


def test_a_unicorn_whose_counter_is_not_found_says_so():
    with pytest.raises(counter.EmulatorError, match="no instruction counter"):
        counter.find_counter(mock.Mock(spec=["mem_write", "emu_start"]), 0, b"")
