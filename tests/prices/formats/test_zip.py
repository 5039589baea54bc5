"""Zip archives, and the workbooks that are made of them."""

import io
import struct
import tracemalloc
import zipfile

import pytest

from skcopula.exceptions import DataWarning
from skcopula.prices import read_prices

pytestmark = pytest.mark.filterwarnings("error::skcopula.exceptions.DataWarning")
TEXT = b"Date,Close\n2021-03-11,1.5\n2021-03-12,2.5\n"
METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
# The places of some fields in an entry of the central directory.
FLAGS, METHOD, CHECKSUM, SIZE = (8, "<H"), (10, "<H"), (16, "<I"), (24, "<I")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def declaring(archive, field, value):
    """Change what the directory says of the last member."""
    place, form = field
    data = bytearray(archive)
    struct.pack_into(form, data, data.rindex(b"PK\x01\x02") + place, value)
    return bytes(data)


@pytest.fixture
def parts(workbook):
    path = workbook("book.xlsx", {"Data": [["Date", "Close"], ["2021-03-11", 1.5]]})
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, *METHODS])
def test_each_method_is_read_and_checked(write, parts, method):
    archive = zipped({"a.csv": b"#" * 99 + b"\n" + TEXT}, method)
    assert read_prices(write(archive))["a"].tolist() == [1.5, 2.5]
    assert read_prices(write(zipped(parts, method)))["coin"].tolist() == [1.5]
    with pytest.raises(ValueError, match="damaged"):
        read_prices(write(declaring(archive, CHECKSUM, 1)))


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (zipfile.ZIP_BZIP2, "a.csv"),
        (zipfile.ZIP_LZMA, "a.csv"),
        (zipfile.ZIP_DEFLATED, "xl/styles.xml"),
        (zipfile.ZIP_BZIP2, "xl/styles.xml"),
    ],
)
@pytest.mark.slow
def test_a_false_size_is_found_in_little_memory(write, parts, method, name):
    members = {k: v for k, v in parts.items() if k != name and name in parts}
    members[name] = b" " * 2**24
    path = write(declaring(zipped(members, method), SIZE, 5000))
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="damaged"):
            read_prices(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2**23


def named(name, codec):
    """Make an archive whose member's name has no flag for UTF-8."""
    stored = name.encode(codec)
    blank = "x" * len(stored)
    return zipped({f"{blank}.csv": TEXT}).replace(blank.encode(), stored)


@pytest.mark.parametrize(
    ("name", "codec"), [("Nestlé", "utf-8"), ("贵州茅台", "utf-8"), ("Nestlé", "cp437")]
)
def test_names_with_no_flag(write, name, codec):
    assert list(read_prices(write(named(name, codec)), sheet=name)) == [name]


@pytest.mark.parametrize(("name", "codec"), [("Газпром", "cp866"), ("贵州茅台", "gbk")])
def test_names_in_another_code_page(write, name, codec):
    path = write(named(name, codec))
    with pytest.warns(DataWarning, match="not UTF-8.*--encoding"):
        read_prices(path)
    assert list(read_prices(path, encoding=codec)) == [name]


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [(METHOD, 9, "Deflate64"), (METHOD, 98, "PPMd"), (FLAGS, 1, "is encrypted")],
)
def test_what_is_not_read_is_named(write, parts, field, value, cause):
    for members in ({"a.csv": TEXT}, parts):
        with pytest.raises(ValueError, match=cause):
            read_prices(write(declaring(zipped(members), field, value)))


def test_other_kinds_of_workbook_are_named(write, parts):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    strict = b"purl.oclc.org/ooxml/spreadsheetml/main"
    members = {name: xml.replace(usual, strict) for name, xml in parts.items()}
    with pytest.raises(ValueError, match=r"Strict Open XML.*Save it"):
        read_prices(write(zipped(members)))
    with pytest.raises(ValueError, match=r"xlsb.*Save it"):
        read_prices(write(zipped({"xl/workbook.bin": b"\0"})))
