import pytest

from autonomy import InputError
from autonomy.formats.text import read_text

TEXT = "name,x\nGare Saint-Éloi,1\nGrößer Weg – «Süd»,2\nEstação,3\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end):
    (file := tmp_path / "a.csv").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(file) == TEXT


@pytest.mark.parametrize(
    "content",
    [
        "name\nMünster\n".encode() + "Café\n".encode("cp1252"),
        "name\n\n东门\n".encode("gbk"),
        "a\nb\nВокзал".encode("cp1251"),
    ],
)
def test_another_encoding_or_a_mix_is_refused_at_its_line(tmp_path, content):
    (file := tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match="Save it as UTF-8") as caught:
        read_text(file)
    assert caught.value.problems[0].place.line == 3


@pytest.mark.parametrize("saved_as", ["gbk", "utf-8"])
def test_xml_is_read_in_the_encoding_that_it_declares_unless_it_was_saved_again_as_utf_8(tmp_path, saved_as):
    text = '<?xml version="1.0" encoding="GBK"?><a>东门</a>'
    (file := tmp_path / "a.xml").write_bytes(text.encode(saved_as))
    assert read_text(file) == text
