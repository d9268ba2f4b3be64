"""Files as people save them give the clean file's result, or a message that says what is wrong."""

import inspect
import io
import re
import tempfile
import unicodedata

import numpy as np
import pandas as pd
import pytest
from numpy import inf
from numpy.testing import assert_array_equal
from samples import DATA, EXPECTED, load

import bivcs_lib as bivcs
from bivcs_lib.data.rules import OPTIONS

CLEAN = "t,u,delta1,delta2,count\n1.5,-2,1,0,3\n2.25,4,0,1,1\n"
RECTANGLES = [[-inf, 1.5, -2, inf], [2.25, inf, -inf, 4]]


def read(content, **options):
    raw = content if isinstance(content, bytes) else content.encode()
    return bivcs.read_csv(io.BytesIO(raw), **options)


@pytest.mark.parametrize("name", EXPECTED)
def test_stored_files(name):
    data = bivcs.read_csv(DATA / name, closed=EXPECTED[name]["closed"])
    assert_array_equal(data.rectangles, load(name).rectangles)
    assert_array_equal(data.counts, load(name).counts)


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("Étude\n" + CLEAN.replace("-", "–")).encode("cp1252"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n \n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", " , ")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("1.5", '"1,5"').replace("2.25", '"2,25"'),
        CLEAN.replace("t,u,delta1,delta2,count", " T ,U,Delta 1,DELTA_2,Count"),
        "sep=,\nA survey, of t and u\n\n" + CLEAN.rstrip(),
        CLEAN.replace("-", "−"),
        CLEAN.replace("1.5", "１．５"),
        'note,count,delta2,delta1,u,t\n"two\nlines, ""quoted""",3,no,YES,-2,1.5\n,1,TRUE,F,4,2.25',
        '"","t","u","delta1","delta2","count"\n"1",1.5,-2,1,0,3\n"2",2.25,4,0,1,1',
        '"t" "u" "delta1" "delta2" "count"\n"a" 1.5 -2 1 0 3\n"b" 2.25 4 0 1 1',
        "t\tu\tdelta1\tdelta2\tcount\n1\t1.5\t-2\t1\t0\t3\n2\t2.25\t4\t0\t1\t1",
    ],
    ids=lambda content: repr(content)[:50],
)
def test_variants_give_the_clean_result(content):
    data = read(content)
    assert_array_equal(data.rectangles, RECTANGLES)
    assert data.counts.tolist() == [3, 1]
    assert data.notes == (("Not used: 'note'.",) if content[:4] == "note" else ())


def test_rows_of_empty_cells_are_counted():
    data = read("L1,R1,L2,R2\n1,2,3,4\n,,,\n\n1,2,3,5\n , , ,\n")
    assert data.n_subjects == 2
    assert data.notes == ("Passed over 2 rows with nothing in any cell.",)


def test_unbounded_ends_are_counted_in_both_summaries():
    data = read("L1,R1,L2,R2\n,1,NA,-\n−∞,∞,2,Inf\n-Inf,3,4,\n")
    assert_array_equal(
        data.rectangles, [[-inf, 1, -inf, inf], [-inf, inf, 2, inf], [-inf, 3, 4, inf]]
    )
    for summary in repr(data), repr(bivcs.mle(data)), bivcs.mle(data)._repr_html_():
        assert "Read 4 blank or NA ends as unbounded." in summary


def test_missing_values_are_an_error_unless_dropped():
    content = "id,age,a,b\nx,3,1,0\n\ny,NA,1,1\nz,5,,1\nw,7,0,0\n"
    columns = {"t": "age", "u": "Age", "delta1": "a", "delta2": "b"}
    with pytest.raises(ValueError, match="line 4: column 'age' is missing; set missing='keep'"):
        read(content, columns=columns)
    data = read(content, columns=columns, missing="drop")
    assert data.rows.tolist() == [0, 3]
    assert "Left out 2 rows with a missing value." in repr(bivcs.mle(data))


def test_a_column_that_might_be_the_count_is_mentioned():
    data = read(CLEAN.replace("count", "<n>"))
    assert data.notes == ("Each row is one subject. Not used: '<n>'.",)
    assert "&lt;n&gt;" in bivcs.mle(data)._repr_html_()


def test_one_inspection_time_is_pointed_out(cmv_fit):
    assert "only the margins and F(t, t) are identified" in repr(
        bivcs.mle(bivcs.datasets.coal_miners())
    )
    assert "identified" not in repr(bivcs.mle(read(CLEAN))) + repr(cmv_fit)


def test_a_doubtful_decimal_mark_can_be_settled():
    content = "L1;R1;L2;R2\n0;1,250;0;1\n"
    assert read(content, decimal=",").rectangles[0, 1] == 1.25
    assert read(content, decimal=".").rectangles[0, 1] == 1250
    assert read(content + "0,5;1;0;1\n").rectangles[0, 1] == 1.25


@pytest.mark.parametrize("gap", " \u00a0\u202f'")
def test_thousands_that_are_set_apart(gap):
    assert read(f"L;R\n0;1{gap}250{gap}000,5\n").rectangles[0, 1] == 1_250_000.5


def test_names_in_another_code_page_and_columns_that_only_look_like_counts():
    raw = CLEAN.replace("t,u", "возраст,u").replace("count", "freq").encode("cp1251")
    assert read(raw, encoding="cp1251", columns={"t": "возраст", "count": "freq"}).n_subjects == 4
    assert read(raw, encoding="cp1251", columns={"t": "возраст", "count": None}).n_subjects == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("2.25", "2 years"),
            "line 3: column 't' is '2 years', which is not a number",
        ),
        (CLEAN.replace("2.25", "about 1.5"), "'about 1.5', which is not a number"),
        (CLEAN.replace("-2", "4 Mar 2021"), "'4 Mar 2021', a date"),
        (CLEAN.replace("2.25", "1_0"), "line 3: column 't' is '1_0'"),
        (CLEAN.replace("2.25", "t"), "line 3: column 't' is 't', which"),
        (CLEAN.replace("-2", "2021-03-04"), "line 2: column 'u' is '2021-03-04', a date"),
        (CLEAN.replace("-2", "4.3.2021"), "line 2: column 'u' is '4.3.2021', a date"),
        (
            CLEAN.replace("4,0", "4,maybe"),
            "line 3: column 'delta1' is 'maybe', which is not 1 or 0",
        ),
        (CLEAN.replace("4,0", "4,2"), "line 3: column 'delta1' is 2, not 0 or 1"),
        (CLEAN.replace(",3", ",-3"), "line 2: column 'count' -3 is negative"),
        (CLEAN.replace("1.5", "1,5"), "line 2 has 6 cells, but the header has 5; do the numbers"),
        (CLEAN.replace(".", ","), "line 2 has 6 cells"),
        (CLEAN.replace("1.5", '"1,5"'), "line 2: column 't' is '1,5', but '2.25' has a point"),
        (CLEAN.replace("2.25", '"2.25'), "line 3: a quotation mark"),
        (CLEAN + "Total,,,,4\n", "line 4: column 't' is 'Total'"),
        (CLEAN.replace("count", "Frequency"), "the column 'Frequency' looks like counts"),
        (CLEAN.replace("count", "T"), "2 columns are called 't'"),
        ("Title\nage,time,a,b\n1,2,1,0\n", "but found 'age', 'time', 'a', 'b'"),
        ("t,u,delta1,delta2,L1,R1,L2,R2\n", "choose by naming one"),
        ("L1,R1,L2,R2\n0,1,2\n", "line 2 has 3 cells"),
        (
            'x,L1,R1,L2,R2\n"a\nb",0,1,0,1\nc,5,3,0,1\n',
            "line 4: column 'L1' = 5 is greater than column 'R1'",
        ),
        (
            "L1;R1;L2;R2\n0;1,250;0;1\n",
            "line 2: column 'R1' is '1,250', where ',' may mark decimals or",
        ),
        ("L1;R1;L2;R2\n0;1.250;0;1\n", "may mark decimals or thousands"),
        ("L1\tR1\tL2\tR2\n980\t1.250\t0\t1\n", "line 2: column 'R1' is '1.250', where"),
        ("L1,R1,L2,R2,count\n0,1,0,1,2.000\n", "line 2: column 'count' is '2.000', where"),
        ("id,L1,R1,L2,R2,count\n1,0,1,0,1,2\nTotal,,,,,2\n", "line 3: all four ends are blank"),
        ("L1,R1,L2,R2\n", "no subjects"),
        ("\n \n", "the file is empty"),
        (b"PK\x03\x04\x14\0\0\0", "in Python needs read_excel"),
        (b"\xd0\xcf\x11\xe0...", "A workbook must be .xlsx"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 256)), "not text"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_faults_are_named(content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"missing": "ignore"}, "missing must be"),
        ({"closed": "both"}, "closed ends apply to intervals"),
        ({"columns": {"age": "t"}}, "the columns are given for"),
        ({"columns": {"t": "t", "L1": "u"}}, "mix names"),
        ({"columns": {"count": "n"}}, "there is no column 'n' for count"),
        ({"encoding": "klingon"}, "unknown encoding"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_rare_accent_and_many_dashes_survive_each_encoding(encoding):
    rows = ["1,–,Aire", "2,+,Aire"] * 3000
    rows[2500] = "1,–,Sète"
    data = read("\n".join(["t,delta,town", *rows]).encode(encoding), columns={"cluster": "town"})
    assert set(data.clusters) == {"Aire", "Sète"} and np.isfinite(data.rectangles[::2, 0]).all()


def test_another_code_page_is_asked_for_and_merges_no_names():
    villages = [f"{first}{second}村" for first in "山川中大" for second in "田上島野"]
    raw = ("t,delta,village\n" + "".join(f"1,0,{v}\n2,1,{v}\n" for v in villages)).encode("sjis")
    with pytest.raises(ValueError, match="encoding='shift_jis'"):
        read(raw, columns={"cluster": "village"})
    assert set(read(raw, columns={"cluster": "village"}, encoding="shift_jis").clusters) == {
        *villages
    }


def test_a_header_that_passes_for_cp1252_leads_to_the_encoding():
    with pytest.raises(ValueError, match="garbled, set encoding="):
        read(
            "wiek,próbka żółta\n1,0\n".encode("cp1250"),
            columns={"t": "wiek", "delta": "próbka żółta"},
        )


def test_accents_that_are_stored_apart_from_their_letters():
    text = unicodedata.normalize("NFD", "âge,delta,lieu\n1,0,Sète\n")
    data = read(text, columns={"t": "âge", "covariate": "lieu"})
    assert data.covariates["lieu"].tolist() == ["Sète"]


def test_each_reader_lists_its_options_and_refuses_others():
    assert inspect.signature(bivcs.read_csv).parameters["missing"].default == "error"
    for reader, other in (bivcs.read_csv, "sheet"), (bivcs.Observations.from_frame, "encoding"):
        with pytest.raises(TypeError, match=other):
            reader(None, **{other: "a"})
    for name in OPTIONS:
        assert name in bivcs.read_csv.__doc__ + bivcs.read_excel.__doc__


def test_a_header_of_20000_columns():
    names, cells = "".join(f"marker_{k}," for k in range(20_000)), "7," * 20_000
    header, *rows = CLEAN.splitlines(keepends=True)
    data = read(names + header + "".join(cells + row for row in rows))
    assert_array_equal(data.rectangles, RECTANGLES)


def test_a_long_cell_in_a_column_that_is_not_used():
    content = CLEAN.replace("count", "count,note").replace("3\n", f"3,{'x' * 300_000}\n")
    assert_array_equal(read(content.replace("1,1\n", "1,1,\n")).rectangles, RECTANGLES)


@pytest.mark.parametrize("name", ["t's {0}", "count", "left1 u"])
def test_an_error_names_a_column_as_the_file_does(name):
    content = f"{name},u,delta1,delta2\ninf,1,0,1\n"
    with pytest.raises(ValueError) as caught:
        read(content, columns={"t": name, "count": None})
    assert str(caught.value) == (
        f"line 2: column {name!r} = inf with column 'delta1' = 0 is an empty interval at infinity"
    )


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        bivcs.read_csv(tmp_path / "huge.csv")


@pytest.mark.parametrize("dtype", [None, str, object, "category"])
def test_frames(dtype):
    frame = pd.read_csv(io.StringIO(CLEAN), dtype=dtype)
    before = frame.copy()
    assert_array_equal(bivcs.Observations.from_frame(frame).rectangles, RECTANGLES)
    assert frame.equals(before)


def test_faults_in_a_frame_name_its_index():
    frame = pd.DataFrame({"L1": [0, None], "R1": [1, 2], "L2": 0, "R2": 1}, index=["Ann", "Bo"])
    assert bivcs.Observations.from_frame(frame.convert_dtypes()).rectangles[1, 0] == -inf
    with pytest.raises(ValueError, match="row Bo: column 'R1' is 'x'"):
        bivcs.Observations.from_frame(frame.assign(R1=[1, "x"]))
    for times in pd.Timestamp("2020-01-01"), pd.Timedelta(days=3):
        with pytest.raises(ValueError, match=r"row Ann: column 'R2' .* a (date|duration); "):
            bivcs.Observations.from_frame(frame.assign(R2=times))
    with pytest.raises(ValueError, match="must be a pandas or Polars DataFrame"):
        bivcs.Observations.from_frame(np.zeros((2, 4)))


@pytest.mark.parametrize("temporary", [tempfile.NamedTemporaryFile, tempfile.SpooledTemporaryFile])
def test_any_binary_file_is_read(temporary):
    with temporary() as file:
        file.write(CLEAN.encode())
        with pytest.raises(ValueError, match=r"seek\(0\)"):
            bivcs.read_csv(file)
        file.seek(0)
        assert_array_equal(bivcs.read_csv(file).rectangles, RECTANGLES)
    with temporary(mode="w+") as file, pytest.raises(ValueError, match="in binary mode"):
        bivcs.read_csv(file)


def test_a_list_of_columns_that_is_cut_short_says_so():
    names = ",".join(f"x{k}" for k in range(40))
    assert read(f"L,R,{names}\n1,2{40 * ',0'}\n").notes[0].endswith("'x7' and 32 more.")
    with pytest.raises(ValueError, match="'x29' and 10 more; "):
        read(names)
