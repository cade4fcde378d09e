"""Files as editors and spreadsheets save them."""

import pytest

import redlang

MODEL = """model "Pumpé"
component "Kühler" { reliability = 1 - 1e-1, cost = 2 * 3 }
path "Kühler"
redundancy all in 1..
constraint cost <= 20
constraint cost >= 7
"""
PASTED = {"<=": "≤", ">=": "≥", "*": "×", "-": "−", '"Kühler"': "“Kühler”"}


def pasted(text):
    for plain, fancy in PASTED.items():
        text = text.replace(plain, fancy)
    return text


ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
SAVED = {encoding: MODEL.encode(encoding) for encoding in ENCODINGS} | {
    "CRLF": MODEL.replace("\n", "\r\n").encode(),
    "CR": MODEL.replace("\n", "\r").encode(),
    "tabs": MODEL.replace(" ", "\t").encode(),
    "non-breaking spaces": MODEL.replace(" ", "\xa0").encode(),
    "pasted signs": pasted(MODEL).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_model_means_the_same_however_it_is_saved(way, tmp_path):
    (tmp_path / "m.red").write_bytes(SAVED[way])
    result = redlang.solve(redlang.load(tmp_path / "m.red"))
    assert (result.design, result.unreliability) == ({"Kühler": {"units": 3}}, 0.001)


TABLE = "component,option,reliability,cost\nPumpé,a,0.9,1.5\nPumpé,b,0.95,2.5\nvalve,,0.8,1\n"
TABLES = {encoding: TABLE.encode(encoding) for encoding in ENCODINGS} | {
    "semicolons and decimal commas": TABLE.replace(",", ";").replace(".", ",").encode(),
    "tabs": TABLE.replace(",", "\t").encode(),
    "percent signs": TABLE.replace("0.95", "95%").replace("0.9", "90 %").encode(),
    "percent in the heading": TABLE.replace("ility", "ility (%)")
    .replace("0.95", "95")
    .replace("0.", "")
    .replace(",9,", ",90,")
    .replace(",8,", ",80,")
    .encode(),
    "header case and spacing": TABLE.replace(
        "component,option,reliability,cost", " Component , OPTION,Reliability ,Cost"
    ).encode(),
    "a title and empty rows": ("Parts list,,,\r\n\r\n" + TABLE.replace("\n", "\r\n,,,\r\n")).encode(),
    "a text column": TABLE.replace("cost\n", "cost,part no\n").replace("5\n", "5,P-1\n").encode(),
}


def with_table(folder, content):
    (folder / "parts.csv").write_bytes(content)
    (folder / "m.red").write_text(
        'components from "parts.csv"\npath Pumpé, valve\nredundancy all in 1..\nconstraint cost <= 6', "utf-8"
    )
    return redlang.load(folder / "m.red")


@pytest.mark.parametrize("way", TABLES)
def test_a_catalogue_means_the_same_however_it_is_saved(way, tmp_path):
    result = redlang.solve(with_table(tmp_path, TABLES[way]))
    assert result.design["Pumpé"]["options"] == {"a": 2}
    assert result.reliability == 0.99 * 0.992


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (
            TABLE.replace("0.8,1", '0.8,"1,000"').replace("0.95", "95%").replace("0.9", "90%").replace(".", ""),
            "ambiguous",
        ),
        (TABLE.replace("0.8,1", "0.8,1,000"), "comma inside a number"),
        (TABLE.replace("0.8,1", "0.8,"), "does not state 'cost'"),
        (TABLE.replace("0.8", "80"), "percentage"),
    ],
)
def test_a_doubtful_cell_is_an_error_at_its_row(table, cause, tmp_path):
    with pytest.raises(redlang.ModelError, match=rf"(?s)parts\.csv:4:.*{cause}"):
        with_table(tmp_path, table.encode())
