"""No column is dropped or mistaken in silence. Each made-up file in ``columns/`` shows one kind."""

import os
import subprocess
import sys

import pytest
from lab_files import COLUMNS, HEAD, STYLES, H, K, W, batch, line, notes, rows, scaled

import pcsr
from pcsr import InputError
from pcsr_lab.cli import main

BY_MASS = [0.321, 0.307, 0.271, 0.214, 0.164, 0.129, 0.086]
PSF = [1.0007, 3.0021, 10.002, 32.999, 99.998, 300.0, 1500.0]
PONDED = [0, 0, 10, 30, 100, 330, 1000, 3000, 15000]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("name", "suction", "water", "measures", "note"),
    [
        (
            "wide_fraction_headings.csv",
            [0, 0.1, 1 / 3, 1, 3, 5, 15],
            [0.46, 0.38, 0.30, 0.23, 0.18, 0.16, 0.12],
            "bar volumetric",
            "as 1/3 bar",
        ),
        ("wide_named_points.csv", H, W, "kPa volumetric", ""),
        ("electrical_conductivity.csv", H, W, "kPa volumetric", "not used: column 'conductivity"),
        ("title_mentions_wetting.csv", H, W, "kPa volumetric", ""),
        ("name_in_two_cases.csv", H, W, "kPa volumetric", ""),
        (
            "missing_code.csv",
            [1, 3, 10, 100, 300, 1500, 3000],
            [0.45, 0.43, 0.38, 0.23, 0.18, 0.12, 0.1],
            "kPa volumetric",
            "skipped line 5",
        ),
        ("ponded_start.csv", PONDED, [0.46, 0.46, *W], "cm volumetric", "lines 2, 3 as zero"),
        ("chinese_gbk.csv", H, BY_MASS, "kPa gravimetric", ""),
        ("psf.csv", PSF, [1, 0.956, 0.844, 0.667, 0.511, 0.4, 0.267], "kPa saturation", "psf"),
        ("suction_tests.ags", H, BY_MASS, "kPa gravimetric", ""),
    ],
)
def test_a_file_gives_its_points_in_any_style(save, style, name, suction, water, measures, note):
    text = (COLUMNS / name).read_bytes().decode("gbk")
    sample = next(iter(batch(save(STYLES[style](text), name)).values()))
    assert sample.suction == pytest.approx(suction, rel=1e-4)
    assert (sample.water.tolist(), f"{sample.unit} {sample.quantity}") == (water, measures)
    assert note in notes(sample).lower()
    assert "wetting" not in notes(sample)
    assert sample.conductivity is None


def wide(headings):
    return f"soil,{headings}\n" + line("A") + line("B", 0.8)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("headings", "suction"),
    [
        ("sat,1_10bar,1_3bar,2bar,3bar,5bar,15bar", [0, 0.1, 1 / 3, 2, 3, 5, 15]),
        (
            "w0bar,w1_20bar,w1_10bar,w1_3bar,w2_3bar,w1bar,w15bar",
            [0, 0.05, 0.1, 1 / 3, 2 / 3, 1, 15],
        ),
        ("0bar,1-10bar,1-3bar,1-bar,3-bar,5-bar,15-bar", [0, 0.1, 1 / 3, 1, 3, 5, 15]),
        (".01bar,.1bar,.33bar,1bar,3bar,5bar,15bar", [0.01, 0.1, 0.33, 1, 3, 5, 15]),
        ("0 Bar,1 10Bar,⅓ Bar,1 Bar,FC（3 Bar）,5 Bar,15 Bar", [0, 0.1, 1 / 3, 1, 3, 5, 15]),
        ("0_1bar,0_33bar,1bar,1_3bar,2_5bar,5bar,15bar", [0.1, 0.33, 1, 1.3, 2.5, 5, 15]),
        ("0bar,1_5bar,1_2bar,1bar,3bar,5bar,15bar", [0, 0.2, 0.5, 1, 3, 5, 15]),
        (
            "0 atm,1_10 atm,1_3 atm,1 atm,2 atm,5 atm,10 atm",
            [0, 10.1325, 33.775, 101.325, 202.65, 506.625, 1013.25],
        ),
        ("0MPa,0_01MPa,0_03MPa,0_1MPa,0_5MPa,1MPa,1_5MPa", [0, 0.01, 0.03, 0.1, 0.5, 1, 1.5]),
        ("t_0001kPa,t_0003kPa,t_0010kPa,t_0033kPa,t_0100kPa,t_0300kPa,t_1500kPa", H),
        ("1 kPa,3 kPa,10 kPa,33 kPa,100 kPa,300 kPa,1 500 kPa", H),
        ("1kPa,3kPa,10kPa,33kPa,100kPa,300kPa,1_500kPa", H),
        (
            "θ (-1 kPa),θ (-3 kPa),θ (-10 kPa),θ (-33 kPa),θ (-100 kPa),θ (-300 kPa),θ (-1500 kPa)",
            H,
        ),
        ("1 kPa,3 kPa,10 kPa,Field capacity (-33 kPa),100 kPa,300 kPa,Wilting point at 15 bar", H),
        ("vwc1kPa,vwc3kPa,vwc10kPa,FC_33kPa,vwc100kPa,vwc300kPa,theta_WP_1500kPa", H),
        ("U1kPa,U3kPa,U10kPa,CC (33 kPa),U100kPa,U300kPa,PMP (1500 kPa)", H),
        ("1 кПа,3 кПа,10 кПа,НВ (33 кПа),100 кПа,300 кПа,ВЗ (1500 кПа)", H),
        ("Saturation (0 kPa),θ 3kPa,θ 10kPa,FC 33kPa,θ 1bar,θ 3bar,PWP 1.5MPa", [0, *H[1:]]),
        (
            "pF0,pF1,FK (pF 2),pF2_5,pF3,pF3_5,PWP (pF 4.2)",
            [10**p for p in (0, 1, 2, 2.5, 3, 3.5, 4.2)],
        ),
    ],
)
def test_suctions_in_headings(save, style, headings, suction):
    sample = pcsr.read(save(STYLES[style](wide(headings))), sample="A")
    assert (sample.suction.tolist(), sample.water.tolist()) == (pytest.approx(suction), W)
    assert sample.quantity != "saturation"
    assert "not used" not in notes(sample)


@pytest.mark.parametrize(
    ("headings", "named"),
    [
        ("0bar,0_1bar,0_2bar,1_3bar,3bar,5bar,15bar", "'1_3bar'"),
        ("0bar,01bar,03bar,1bar,3bar,5bar,15bar", "'01bar'.*'03bar'"),
        ("0bar,1_10bar,1_3bar,1_2bar,3bar,5bar,15bar", "'1_2bar' \\('1.2 or 1/2 bar'\\)"),
        ("0kPa,05kPa,1kPa,10kPa,33kPa,100kPa,1500kPa", "'05kPa'"),
        ("pF0,pF05,pF1,pF2,pF3,pF4,pF5", "'pF05'"),
        ("pF0,pF10,pF18,pF20,pF25,pF30,pF42", "'pF18'"),
    ],
)
def test_a_heading_with_two_readings_is_refused_by_name(save, headings, named):
    with pytest.raises(InputError, match=named):
        pcsr.read(save(wide(headings)), sample="A")


def test_the_file_with_leading_zeros_is_refused(capsys):
    assert main(["inspect", str(COLUMNS / "wide_leading_zero.csv"), "--sample", "A"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert all(f"'wr_{number}bar'" in err for number in ("006", "01", "033"))


def test_what_is_no_point_of_a_wide_table_is_named(save):
    others = ["FC", "BD (33 kPa)", "K (10 kPa)", "AWC (33-1500 kPa)", "clay (%)", "w (5 kPa)"]
    headings = ",".join([*(f"theta_{h}kPa" for h in H), *others])
    sample = pcsr.read(save(f"soil,{headings}\n" + line("A").strip() + ",0.3" * 6))
    assert sample.water.tolist() == W
    assert all(f"column {heading!r}" in sample.notes[-1] for heading in others)


def test_a_second_wide_table_keeps_its_own_suctions(save):
    first, second = (",".join(f"θ {n * h} kPa" for h in H) for n in (1, 2))
    found = batch(save(f"soil,{first}\n{line('A')}\nsoil,{second}\n{line('B')}"))
    assert (found["A"].suction[-1], found["B"].suction[-1]) == (1500, 3000)


def test_a_point_in_percent_among_fractions(save):
    text = wide("θ 1kPa,θ 3kPa,θ 10kPa,FC 33kPa (%),θ 100kPa,θ 300kPa,θ 1500kPa")
    assert pcsr.read(save(text.replace(",0.3,", ",30,")), sample="A").water.tolist() == W


@pytest.mark.parametrize("style", ["plain", "upper case", "lower case"])
@pytest.mark.parametrize(
    "heading",
    [
        *("Conductivity (mS/cm)", "conductivity [µS cm-1]", "K (dS m⁻¹)", "conductivity_dS_m"),
        *("conductivity (S/m)", "Leitfähigkeit (mS/m)", "condutividade elétrica", "EC"),
        *("conductivity (mmhos/cm)", "Conductivity (W/m/K)", "conductivity (W m-1 K-1)"),
        *("K (mg/kg)", "K (cmol/kg)", "K (MPa)", "permeability (mD)", "电导率", "Potential (mV)"),
        *("Проводимость (мСм/см)", "moisture sensor (mV)", "water capacity (1/cm)", "flux (cm/d)"),
    ],
)
def test_a_unit_decides_over_a_word(save, style, heading):
    sample = pcsr.read(save(STYLES[style](f"h (kPa),theta,{heading}\n" + rows("{h},{w},{k}"))))
    assert (sample.water.tolist(), sample.conductivity) == (W, None)
    assert sample.notes[-1].startswith("not used: column")


@pytest.mark.parametrize(
    "text",
    [
        "suction,theta,conductivity\nkPa,-,dS/m\n" + rows("{h},{w},{k}"),
        "h (kPa),theta,conductivity,unit\n" + rows("{h},{w},{k},dS/m"),
        HEAD + rows() + "\nsuction (kPa),conductivity (dS/m)\n" + rows("{h},{k}"),
        "soil moisture (kPa),soil moisture (m3/m3)\n" + rows(),
        "h (kPa),matric water content (cm3/cm3)\n" + rows(),
    ],
)
def test_a_unit_decides_wherever_it_stands(save, text):
    sample = pcsr.read(save(text))
    assert (sample.suction.tolist(), sample.water.tolist(), sample.conductivity) == (H, W, None)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "title",
    [
        "Cores were sampled after a wetting event",
        "# Wetting front study, plot 4",
        "Laboratory of sorption and transport",
        "Tensions from a mercury manometer",
        "To be compared with mercury intrusion",
        "A soil of high conductivity and low saturation",
    ],
)
def test_a_word_in_a_title_decides_nothing_alone(save, title, order):
    path = save(f"{title}\n{HEAD}" + rows(h=H[::order], w=W[::order]))
    sample = pcsr.read(path, branch="drying")
    assert (sample.suction.tolist(), sample.water.tolist(), sample.notes) == (H, W, ())


def test_a_title_that_is_borne_out_names_the_branch(save):
    for text in (
        "Wetting curve\n" + HEAD + rows(),
        "Loam, wetting\n" + HEAD + rows(h=H[::-1], w=W[::-1]),
    ):
        assert pcsr.read(save(text)).notes == ("this is a wetting curve",)
    assert pcsr.read(COLUMNS / "title_mentions_wetting.csv", branch="wetting").water.tolist() == W
    blocks = f"{HEAD}# Loam before wetting\n{rows()}# Clay\n{rows(factor=0.8)}"
    assert list(batch(save(blocks), branch="drying")) == ["Loam before wetting", "Clay"]
    title = "Cores drained from saturation in steps\n"
    assert batch(save(title + wide(",".join(f"{h} kPa" for h in H))))["A"].quantity == "volumetric"


def test_names_that_differ_in_case_are_one_sample_if_they_are_one_curve(save):
    sample = pcsr.read(COLUMNS / "name_in_two_cases.csv", sample="loam")
    assert (sample.name, "'Loam', 'loam' differ only in case" in notes(sample)) == ("Loam", True)
    slip = "soil," + HEAD + rows("Löss,{h},{w}").replace("Löss,1,", "LÖSS,1,") + rows("B,{h},{w}")
    assert {name: s.water.tolist() for name, s in batch(save(slip)).items()} == {"Löss": W, "B": W}
    two = "soil," + HEAD + rows("A,{h},{w}") + rows("a,{h},{w}", 0.8)
    assert pcsr.read(save(two), sample="a").water.tolist() == scaled(0.8)


@pytest.mark.parametrize(
    "code", ["-999", "-9999", "-99", "-999.0", "-99.9", "9999", "−9999", "-9.99e2", "(999)"]
)
@pytest.mark.parametrize("gap", ["20,{}", "{},0.35", "{0},{0}"])
@pytest.mark.parametrize("factor", [1, 100])
def test_a_code_for_a_missing_value_is_a_gap(save, code, gap, factor):
    lines = rows(factor=factor).splitlines()
    sample = pcsr.read(save(HEAD + "\n".join([*lines[:3], gap.format(code), *lines[3:]])))
    assert (sample.suction.tolist(), sample.water.tolist()) == (H, W)
    assert f"skipped line 5: {code} stands for a missing value" in sample.notes


def test_a_code_in_other_places(save):
    heads = [-10, -30, -99, -330, -999, -3000, -9999]
    assert pcsr.read(save("h (cm),theta\n" + rows(h=heads))).suction.size == 7
    found = batch(save(wide(",".join(f"{h} kPa" for h in H)).replace(",0.3,", ",-999,")))
    assert (found["A"].suction.size, found["B"].water.tolist()) == (6, scaled(0.8))
    sample = pcsr.read(save("h,theta,log K\n" + rows("{h},{w},-{w}").replace("-0.3\n", "-999\n")))
    assert (sample.suction.size, sample.conductivity.values.size) == (7, 6)


@pytest.mark.parametrize(
    "text",
    [
        "ψ (kPa),theta\n0.3,0.455\n0.1,0.445\n" + rows("-{h},{w}"),
        "suction (kPa),theta\n-0.3,0.46\n-0.1,0.46\n" + rows(),
        "h (kPa),theta\n" + rows("-{h},{w}", h=H[::-1], w=W[::-1]) + "0.5,0.46\n2,0.46\n",
    ],
)
def test_water_under_pressure_is_at_zero_suction(save, text):
    sample = pcsr.read(save(text))
    assert (sample.suction.tolist(), "as zero suction" in notes(sample)) == ([0, 0, *H], True)


def test_each_block_may_start_ponded(save):
    blocks = ["2,0.46\n" + rows("-{h},{w}"), "2,0.36\n" + rows("-{h},{w}", 0.8)]
    found = batch(save("h (cm),theta\n" + "\n".join(blocks)))
    assert [sample.suction.tolist() for sample in found.values()] == [[0, *H]] * 2


@pytest.mark.parametrize("slip", [10, 33, 300, 1500])
def test_a_lost_minus_is_no_ponding(save, slip):
    with pytest.raises(InputError, match="both signs"):
        pcsr.read(save("h (kPa),theta\n" + rows("-{h},{w}").replace(f"-{slip},", f"{slip},")))


def test_two_instruments_with_two_signs_are_no_ponding(save):
    with pytest.raises(InputError, match="both signs"):
        pcsr.read(save(HEAD + rows(h=[-1, -3, -10, 33, 100, 300, 1500])))


def test_logarithms_of_both_signs_are_no_ponding(save):
    with pytest.raises(InputError, match=r"both signs.*--unit pF"):
        pcsr.read(save("h,theta\n" + rows(h=range(-1, 6))))


LANGUAGES = [
    (
        "cp1252",
        "Amostra;Sucção matricial (kPa);Umidade em peso (%);Condutividade (cm/dia)",
    ),
    ("cp1252", "Muestra;Succión en kPa;Contenido gravimétrico de agua (%);Conductividad (cm/día)"),
    (
        "cp1252",
        "Échantillon;Potentiel matriciel kPa;Teneur massique en eau (%);Conductivité (cm/j)",
    ),
    ("cp1252", "Probe;Saugspannung [kPa];Wassergehalt [Gew.-%];Leitfähigkeit [cm/Tag]"),
    ("cp1251", "Образец;Всасывающее давление, кПа;Весовая влажность, %;Влагопроводность, см/сут"),
    ("koi8_r", "Образец;Давление почвенной влаги (кПа);Влажность (% масс.);K (см/сут)"),
    ("gbk", "样品编号;基质吸力/kPa;质量含水率/%;导水率(cm/d)"),
    ("gbk", "土样;土壤水吸力（千帕）;重量含水量（%）;渗透系数（厘米/天）"),
    ("big5", "ID;基質吸力(kPa);重量含水量(%);K (cm/d)"),
    ("cp932", "試料名;サクション(kPa);含水比(%);透水係数(cm/日)"),
    ("euc_jp", "試料;マトリックポテンシャル kPa;含水比 w (%);不飽和透水係数 (cm/d)"),
    ("cp949", "시료;모관흡수력(kPa);함수비(%);투수계수(cm/일)"),
]


@pytest.mark.parametrize("case", [str, str.upper, str.lower])
@pytest.mark.parametrize(("encoding", "headings"), LANGUAGES)
def test_each_language_in_its_own_encoding(save, encoding, headings, case):
    text = case(headings) + "\n" + rows("1;{h};{w};{k}", 100) + rows("2;{h};{w};{k}", 80)
    sample = pcsr.read(save(text.encode(encoding)), sample="1")
    assert (sample.suction.tolist(), sample.water.tolist()) == (H, W)
    assert (sample.unit, sample.quantity) == ("kPa", "gravimetric")
    assert (sample.conductivity.values.tolist(), sample.conductivity.unit) == (K, "cm/d")
    assert "assumed" not in notes(sample)


@pytest.mark.parametrize(
    ("encoding", "headings", "quantity"),
    [
        ("cp949", "흡수력(kPa),체적함수비", "volumetric"),
        ("cp949", "석션(kPa),포화도", "saturation"),
        ("cp932", "圧力水頭(kPa),体積含水率", "volumetric"),
        ("gbk", "吸力(kPa),饱和度", "saturation"),
        ("gbk", "h (kPa),θ", "volumetric"),
        ("cp1251", "Потенциал (кПа),Степень насыщения", "saturation"),
        ("cp866", "Давление (кПа),Объёмная влажность", "volumetric"),
    ],
)
def test_two_short_headings_show_the_encoding(save, encoding, headings, quantity):
    sample = pcsr.read(save(f"{headings}\n{rows()}".encode(encoding)))
    assert (sample.unit, sample.quantity, len(sample.notes)) == ("kPa", quantity, 1)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Süß Löß"),
        ("gbk", "黄土"),
        ("cp1251", "Чернозём обыкновенный"),
        ("cp932", "関東ローム"),
        ("cp949", "화강풍화토"),
    ],
)
def test_names_alone_show_the_encoding(save, encoding, name):
    text = "sample," + HEAD + rows(name + ",{h},{w}")
    assert pcsr.read(save(text.encode(encoding))).name == name


@pytest.mark.parametrize(
    ("unit", "kpa"),
    [
        ("lb/ft²", 0.04788026),
        ("ksf", 47.88026),
        ("tsf", 95.76052),
        ("psia", 6.894757),
        ("torr", 0.1333224),
        ("in Hg", 3.386389),
    ],
)
def test_further_units(save, unit, kpa):
    sample = pcsr.read(save(f"suction ({unit}),theta\n" + rows()))
    assert (sample.unit, sample.suction[0]) == ("kPa", pytest.approx(kpa))


def test_an_ags_file_has_a_sample_for_each_location_and_depth(save, capsys):
    text = (COLUMNS / "suction_tests.ags").read_text()
    tests = text[text.index('"DATA","BH1"') :]
    shuffled = "".join(sorted(tests.splitlines(keepends=True), key=lambda row: row[::-1]))
    text += tests.replace("2.50", "4.00") + shuffled.replace("BH1", "TP 2")
    text += '\n"GROUP","LLPL"\n"HEADING","LOCA_ID","LL","PL"\n"DATA","BH1","45","21"\n'
    found = batch((path := save(text.replace('"kPa"', '"MPa"'), "site.AGS")).parent)
    assert list(found) == ["BH1/2.50", "BH1/4.00", "TP 2/2.50"]
    assert all((s.water.tolist(), s.unit) == (BY_MASS, "MPa") for s in found.values())
    assert main(["inspect", str(path), "--sample", "BH1/4.00"]) == 0
    assert "group 'LLPL': not used" in capsys.readouterr().err
    with pytest.raises(InputError, match="no group SUCT, only 'PROJ', 'LNMC', 'LLPL'"):
        pcsr.read(save(text.replace('"SUCT"', '"LNMC"')))


@pytest.mark.parametrize("encoding", ["cp1251", "cp932", "ascii"])
def test_no_command_fails_on_the_encoding_of_its_output(tmp_path, encoding):
    code = "from pcsr_lab.cli import main; main(['inspect', 'absent']); print('m³/m³ é 土')"
    run = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        cwd=tmp_path,
        capture_output=True,
    )
    assert (run.returncode, run.stdout[:8]) == (0, b"m3/m3 e ")


@pytest.mark.parametrize("headings", ["h,θ(pF),K(pF)", "h,theta(psi),K(psi) (cm/d)", "h,θ(h),K(h)"])
def test_an_argument_in_brackets_is_no_unit(save, headings):
    sample = pcsr.read(save(f"{headings}\n" + rows("{h},{w},{k}")))
    assert (sample.water.tolist(), sample.conductivity.values.tolist()) == (W, K)


def test_a_void_ratio_that_is_not_needed_is_named(save):
    sample = pcsr.read(save("h (kPa),theta,e,Gs\n" + rows("{h},{w},0.8,2.65")))
    assert sample.notes == (
        "not used: column 'e' (a void ratio), column 'Gs' (a specific gravity)",
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("form", "message"),
    [("{h},-999", "-999 stands for a missing value"), ("-999,{w}", "4 different suctions")],
)
def test_a_nameless_column_of_gaps_is_refused_without_a_warning(save, form, message):
    with pytest.raises(InputError, match=message):
        pcsr.read(save(rows(form)))
