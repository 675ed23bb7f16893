"""Text that is not Unicode comes out right, and with a doubt unless it is plainly Western."""

import pytest

from sinkcore.io.tables import inspect_table


def table_of(words, encoding):
    first, second, *labels = words.split()
    text = f"{first};{second}\n" + "".join(f"{label};{n}.5\n" for n, label in enumerate(labels))
    table = inspect_table(text.encode(encoding))
    return table, [*table.frame, *table.frame.iloc[:, 0]] == words.split()


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        *(("Город Рост Юг Север", name) for name in ("cp1251", "koi8_r", "cp866", "iso8859_5")),
        ("Місто Зріст Київ Львів", "cp1251"),
        *(("Miejscowość Wzrost Łódź Gdańsk", name) for name in ("cp1250", "iso8859_2")),
        ("Město Počet Plzeň Přerov", "cp1250"),
        ("Város Fő Győr Pécs", "cp1250"),
        ("Oraş Vârstă Bacău Piteşti", "cp1250"),
        ("Şehir Yaş İzmir Ağrı Eskişehir", "cp1254"),
        *(("Πόλη Ύψος Αθήνα Πάτρα", name) for name in ("cp1253", "iso8859_7")),
        *(("地域 身長 東京 さいたま", name) for name in ("shift_jis", "euc_jp")),
        ("城市 身高 北京 上海 重庆", "gbk"),
        ("縣市 身高 臺北 高雄", "big5"),
        ("지역 몸무게 서울 부산", "euc_kr"),
    ],
)
def test_legacy_encodings(words, encoding):
    table, right = table_of(words, encoding)
    assert right and "Set the encoding" in table.doubts[0]


@pytest.mark.parametrize(
    "words",
    [
        "Straße Größe Köln Düsseldorf",
        "Région Âge Isère Rhône cœur Forêt",
        "Año Población Cádiz Logroño",
        "Região Preço São Camões",
        "Città Età Forlì caffè",
        "By Højde Århus Næstved Tromsø",
        "Name °C José Müller Søren François µg/m³ €",
    ],
)
def test_western_files_raise_no_doubt(words):
    table, right = table_of(words, "cp1252")
    assert right and not table.doubts and table.encoding == "cp1252"


@pytest.mark.parametrize("words", ["Nafn Hæð Þór Guðrún", "Linn Kõrgus Võru Pärnu"])
def test_rarer_western_letters_stay_western(words):
    assert table_of(words, "cp1252")[1]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("Gdańsk", "cp1250"),
        ("Petrović", "cp1250"),
        ("Győr", "cp1250"),
        ("Muş", "cp1254"),
        ("东", "gbk"),
        ("高", "big5"),
        ("područje", "cp1250"),
    ],
)
def test_one_word_far_down_is_right_or_a_doubt(word, encoding):
    table, right = table_of("a b " + "plain " * 3000 + word, encoding)
    assert right or table.doubts


def test_seven_bit_japanese():
    assert table_of("地域 身長 東京 大阪", "iso2022_jp")[1]


def test_utf8_with_a_pasted_western_word():
    table = inspect_table("a,b\n東京,1\nZoë,2\n".encode() + "Köln,3".encode("cp1252"))
    assert table.frame["a"].tolist() == ["東京", "Zoë", "Köln"] and not table.doubts
