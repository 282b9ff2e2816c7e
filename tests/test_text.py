import codecs
import gzip

import pytest

from relic_core.text import read_text, write_text

TEXT = "# Edsjö\nmu = 358.7\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
def test_every_way_of_saving_gives_the_same_text(encoding, ending, pack, tmp_path):
    data = pack(TEXT.replace("\n", ending).encode(encoding))
    (tmp_path / "file").write_bytes(data)
    assert read_text(data) == read_text(tmp_path / "file") == TEXT


def test_a_utf8_mark_before_latin1_text():
    assert read_text(codecs.BOM_UTF8 + TEXT.encode("latin-1")) == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"#" * (20 * 2**20 + 1), "limit of 20 MB$"),
        (gzip.compress(b"#" * 2**20) * 2000, "20 MB once unpacked"),
        (gzip.compress(TEXT.encode())[:-9], "truncated or damaged"),
        (TEXT.encode("utf-16")[:-1], "UTF-16 text is truncated"),
        (b"PK\x03\x04abc", "zip archive"),
        (bytes(range(256)), "not text"),
        (TEXT, "not its text"),
    ],
    ids=["large", "bomb", "cut gzip", "cut utf-16", "zip", "binary", "text as path"],
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(ValueError, match=message):
        read_text(data)


def test_a_number_is_not_taken_for_a_file_descriptor():
    with pytest.raises(TypeError, match="not int"):
        read_text(0)


@pytest.mark.parametrize("name", ["a.txt", "a.txt.gz"])
def test_writing_replaces_the_file_and_leaves_nothing_else(name, tmp_path):
    write_text("old", tmp_path / name)
    write_text(TEXT, tmp_path / name)
    assert read_text(tmp_path / name) == TEXT
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")


def test_a_failed_write_names_the_target(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"a\.txt"):
        write_text(TEXT, tmp_path / "missing" / "a.txt")
