"""No number is wrong in silence. Each made-up file in ``trust/`` shows one kind of fault."""

import inspect
import io
import itertools
import time
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from lab_files import HEAD, STYLES, H, K, W, batch, line, notes, rows, scaled

import pcsr
from pcsr import InputError
from pcsr._soil.sample import ASSUMED, SHRINKS
from pcsr_lab.batch.items import collect
from pcsr_lab.cli import main
from pcsr_lab.reading.options import Options

TRUST = Path(__file__).with_name("trust")
FLOW = "suction (kPa),K (cm/d)\n"


def text_of(name):
    return (TRUST / name).read_text(encoding="utf-8")


def workbook(cells):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Data")
    for row in cells:
        sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("options", [{}, {"water_column": 2}])
@pytest.mark.parametrize("first", ["theta", "VWC"])
def test_conductivity_goes_with_the_water_beside_it(save, style, options, first):
    text = text_of("k_beside_retention.csv").replace("theta", first, 1)
    sample = pcsr.read(save(STYLES[style](text)), **options)
    flow = sample.conductivity
    assert (sample.water.size, sample.water[0], flow.suction) == (8, 0.439, None)
    assert flow.values[flow.water == 0.25].tolist() == [0.163]


@pytest.mark.parametrize("options", [{}, {"water_column": 2}])
def test_conductivity_that_may_go_with_either_names_both_readings(save, options):
    path = save(text_of("k_beside_retention.csv").replace(",,", ","))
    with pytest.raises(InputError, match=r"at the suctions of .* or at the water of column 3"):
        pcsr.read(path, **options)


def test_every_factor_is_part_of_the_name():
    found = batch(TRUST / "factorial.csv", suction_column="tens", water_column="umid")
    assert (len(found), {sample.water.size for sample in found.values()}) == (24, {9})
    assert found["direto/2/0-10/1"].water[0] == 0.4994


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_factors_that_hide_each_other_are_found_and_replicates_are_pooled(save, order):
    text = ",".join(["till", "lime", "rep"][i] for i in order) + f",{HEAD}"
    for levels in itertools.product((0, 1), repeat=3):
        names = ",".join(str(levels[i]) for i in order)
        text += rows(names + ",{h},{w}", 0.8 if levels[0] == levels[1] else 1)
    assert [sample.water.size for sample in batch(save(text)).values()] == [14] * 4


def test_one_treatment_that_differs_makes_each_a_sample(save):
    text = "".join(rows(f"{n},{{h}},{{w}}", 0.8 if n == 5 else 1) for n in range(6))
    assert list(batch(save(f"Variante,{HEAD}{text}"))) == list("012345")


def test_close_replicates_keep_the_name_of_their_treatment():
    assert len(batch(TRUST / "close_replicates.csv")) == 2
    sample = pcsr.read(TRUST / "close_replicates.csv", sample="NT")
    assert (sample.water.size, "pooled" in notes(sample)) == (24, True)


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ([], ["4", "5"]),
        ([('"5","B"', '"4","B"')], ["U", "B"]),
        ([("SAMP_REF", "SAMP_ID"), ('"B"', '"U"')], ["4", "5"]),
    ],
)
def test_ags_samples_at_one_depth(save, changes, names):
    text = text_of("two_at_one_depth.ags")
    for old, new in changes:
        text = text.replace(old, new)
    path = save(text + rows('"DATA","BH2","1.00","9","U","1",{w},{h}', 100))
    found = batch(path)
    assert [found[f"BH1/2.50/{name}"].water[0] for name in names] == [0.319, 0.248]
    assert pcsr.read(path, sample="BH2/1.00").water.tolist() == W
    assert len(batch(path, sample="BH2/1.00")) == 1


def test_a_wobble_of_the_tensiometer_starts_no_curve(save):
    assert [sample.water.size for sample in batch(TRUST / "wobble.csv").values()] == [67]
    pf = [0.6, 0.5, 0.4, 0.3, 0.2, 0.1, *np.linspace(0.15, 3, 40)]
    water = [*np.linspace(0.449, 0.45, 6), *np.linspace(0.449, 0.2, 40)]
    text = "pF,theta\n" + rows(h=pf, w=water)
    assert [sample.water.size for sample in batch(save(text)).values()] == [46]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("depth_texture.xlsx", [], "suction"),
        ("air_humidity.csv", [], "'Humedad relativa (%)' is a measurement of another kind"),
        ("one_column.txt", [], "has one column"),
        ("two_soils.json", [], "this is JSON"),
        ("moved_blocks.csv", ["--layout", TRUST / "moved_blocks.toml"], "above its headings"),
        ("logk_retention.csv", ["--conductivity", TRUST / "by_mass.csv"], "no column is headed K"),
        ("by_mass.csv", ["--sheet", "A"], "leave out --sheet"),
        ("by_mass.csv", ["--mercury-angle", "140"], "leave out --mercury-angle"),
        ("by_mass.csv", ["--water-tension", "0.07"], "leave out --water-tension"),
        ("korean_volume.csv", ["--specific-gravity", "2.6"], "leave out --specific-gravity"),
        ("porosimeter.xlsx", ["--separator", ";"], "leave out --separator"),
        ("by_mass.csv", ["--branch", "both"], "--branch"),
        (
            "porosimeter.xlsx",
            ["--branch", "both", "--wetting", TRUST / "by_mass.csv"],
            "leave out --branch",
        ),
    ],
)
@pytest.mark.parametrize("command", ["fit", "batch"])
def test_a_refusal_is_one_message_and_writes_nothing(
    tmp_path, capsys, command, name, options, message
):
    given = [command, TRUST / name, *options, "--out", tmp_path / "out"]
    assert main(list(map(str, given))) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])
    assert message in err


@pytest.mark.parametrize(
    "headings",
    [
        *("suction (kPa),Relative humidity (%)", "suction (kPa),RH", "ψ (MPa),Umidade relativa"),
        *("Saugspannung (hPa),rel. Luftfeuchte", "吸力(kPa),相对湿度", "h (cm),theta SD"),
        *("suction (kPa),Shear strength", "suction (kPa),Cohesion (kPa)", "h (cm),Sample ID"),
        *("Depth (cm),Sand (%)", "z (cm),theta", "Year,moisture", "clay (%),theta", "Age,Yield"),
        *("Vertical stress (kPa),w (%)", "Depth,Sand\ncm,%", "Sieve (mm),Retained (%)"),
    ],
)
def test_no_column_is_read_against_its_heading_or_without_evidence(save, headings):
    with pytest.raises(InputError, match=r"--(suction|water)-column"):
        pcsr.read(save(f"{headings}\n" + rows(factor=100)))
    named = pcsr.read(save(f"{headings}\n" + rows(factor=100)), suction_column=1, water_column=2)
    assert named.water.tolist() == W


@pytest.mark.parametrize("headings", ["x,y", "V1,V2", "Szívás (cm),theta", "Applied (kPa),Loam"])
def test_columns_that_nothing_speaks_against_are_assumed(save, headings):
    sample = pcsr.read(save(f"{headings}\n" + rows()))
    assert (sample.water.tolist(), ASSUMED in sample.notes[0]) == (W, True)


@pytest.mark.parametrize(
    "headings",
    [
        *("Net suction (kPa),theta", "suction_calc (kPa),theta", "Tempe cell pressure (kPa),theta"),
        *("h (kPa),Calculated water content", "Net suction (kPa),Calculated water content"),
        *("Suction by filter paper method (kPa),theta", "Suction ± 1 (kPa),Umidade estimada"),
        *("Suction from relative humidity (kPa),theta", "h (kPa),Moisture corrected for shrinkage"),
        *("Matric suction at zero vertical stress (kPa),theta", "h (kPa),Расчётная влажность"),
        *("h (kPa),Cell 1", "h (kPa),Method A"),
    ],
)
def test_a_word_that_only_qualifies_a_measure_does_not_hide_it(save, headings):
    sample = pcsr.read(save(f"{headings}\n" + rows()))
    assert (sample.suction.tolist(), sample.unit, sample.water.tolist()) == (H, "kPa", W)


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [("w calc (%)", "gravimetric"), ("Sr calc", "saturation"), ("% saturated", "saturation")],
)
def test_a_qualified_heading_keeps_its_measure(save, heading, quantity):
    assert pcsr.read(save(f"h (cm),{heading}\n" + rows(factor=100))).quantity == quantity


@pytest.mark.parametrize("plainer", ["theta", "Measured"])
def test_a_plainer_column_outranks_a_qualified_one(save, plainer):
    text = f"h (kPa),Calculated water content,{plainer}\n" + rows("{h},{w}9,{w}")
    assert pcsr.read(save(text)).water.tolist() == W


@pytest.mark.parametrize(
    "headings", ["Net stress (kPa),w", "Net pressure (kPa),w", "Cell,theta", "h,Calculated SD"]
)
def test_a_qualifier_alone_is_no_evidence(save, headings):
    with pytest.raises(InputError, match="cannot tell which column"):
        pcsr.read(save(f"{headings}\n" + rows()))


@pytest.mark.parametrize(
    "headings", ["Vacuum,theta", "tens,umid", "Tlak (cm),Vlhkost", "Xdata,Ydata"]
)
def test_a_hint_of_suction_is_enough_for_the_column_that_is_left(save, headings):
    sample = pcsr.read(save(f"{headings}\n" + rows()))
    assert (sample.suction.tolist(), ASSUMED in sample.notes[0]) == (H, True)


@pytest.mark.parametrize("name", ["Loam PA", "Site_CB", "Sand bar"])
def test_the_end_of_a_samples_name_is_no_unit(save, name):
    assert name in batch(save(f"h (kPa),Silt,{name},Clay\n" + rows("{h},{w},{w},{w}")))


def test_a_title_of_three_words_is_no_row_of_headings(save):
    assert pcsr.read(save("Guelph silt loam\n" + rows("{h} {w}"))).water.tolist() == W


def test_a_decimal_in_a_heading_is_no_fraction_that_another_column_has(save):
    headings = ",".join(f"theta_{h}bar" for h in (0.05, 0.1, 0.3, 1.3, 3, 5, 15))
    assert pcsr.read(save(f"id,{headings}\n" + line("A"))).suction[3] == 1.3


@pytest.mark.parametrize(
    ("option", "changed"),
    [
        ({"specific_gravity": 2.65}, {"voids"}),
        ({"mercury_angle": 130}, {"mercury"}),
        ({"mercury_tension": 0.4}, {"mercury"}),
        ({"water_angle": 10}, {"mercury"}),
        ({"water_tension": 0.07}, {"mercury"}),
        ({"unit": "kPa"}, set()),
        ({"sheet": "Data"}, set()),
        ({"encoding": "cp1252"}, set()),
        ({"separator": ","}, set()),
    ],
)
def test_an_option_for_some_files_of_a_folder_fails_no_other(save, tmp_path, option, changed):
    save(HEAD + rows(), "plain.csv")
    save("h,theta\n" + rows("{h} kPa,{w}").replace("1500 kPa", "1.5 MPa"), "units.csv")
    save("suction (kPa),w,e\n" + rows("{h},{w},1.3"), "voids.csv")
    save("Pressure (kPa),Hg saturation\n" + rows(w=W[::-1]), "mercury.csv")
    save(workbook([["suction (kPa)", "theta"], *zip(H, W, strict=True)]), "book.xlsx")
    plain, given = batch(tmp_path), batch(tmp_path, **option)
    assert {name for name in plain if given[name].sha256 != plain[name].sha256} == changed


@pytest.mark.parametrize("option", [{"specific_gravity": 2.65}, {"water_angle": 10}])
def test_an_option_for_no_file_of_a_folder_is_refused(save, tmp_path, option):
    save(HEAD + rows(), "a.csv")
    save(HEAD + rows(), "b.csv")
    with pytest.raises(InputError, match="leave out --"):
        batch(tmp_path, **option)


def test_a_little_noise_in_whole_numbers_makes_no_decimals(save):
    assert pcsr.read(save(rows(w=[44, 45, 38, 30, 23, 18, 12]))).suction.tolist() == H


def test_two_columns_of_whole_numbers_are_no_decimals(save):
    assert pcsr.read(save(rows(w=[45, 43, 38, 30, 23, 18, 12]))).water.tolist() == W
    with pytest.raises(InputError, match="one column"):
        pcsr.read(save(text_of("one_column.txt").split("\n", 1)[1]))
    with pytest.raises(InputError, match="one column"):
        pcsr.read(save("theta\n0,45\n0,43\n0,38\n0,30\n0,23\n"))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (f'{{"h": {H},\n"theta": {W}}}', "JSON"),
        ("[\n" + rows("[{h}, {w}],") + "]", "JSON"),
        (f"soil:\n  head: {H}\n  theta: {W}\n", "YAML"),
        ('<?xml version="1.0"?>\n' + rows("<p> {h} {w} </p>"), "XML"),
    ],
)
def test_a_format_that_is_no_table_is_named(save, text, kind):
    with pytest.raises(InputError, match=f"this is {kind}"):
        pcsr.read(save(text))


@pytest.mark.parametrize(("above", "extra"), [(1, 0), (2, 0), (9, 0), (0, 1), (0, 2)])
def test_blocks_that_have_moved_are_refused(save, above, extra):
    def read(above, extra):
        first = rows() + rows(h=[2000, 3000][:extra], w=[0.1, 0.09])
        text = "Lab\n" * above + HEAD + first + "\n" + rows(factor=0.7)
        return pcsr.read(save(text), layout=TRUST / "moved_blocks.toml", sample="B")

    assert read(0, 0).water.tolist() == scaled(0.7)
    with pytest.raises(InputError, match="the layout does not fit this file"):
        read(above, extra)


@pytest.mark.parametrize(
    ("name", "quantity"), [("by_mass.csv", "gravimetric"), ("korean_volume.csv", "volumetric")]
)
def test_the_base_soil_in_its_own_measure(name, quantity):
    sample = pcsr.read(TRUST / name)
    assert (sample.suction.tolist(), sample.water.tolist(), sample.quantity) == (H, W, quantity)


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [
        *((h, "gravimetric") for h in ("Moisture (m/m %)", "Humedad (% p/p)", "함수비 (%)")),
        *((h, "volumetric") for h in ("용적 함수비 (%)", "容積含水比 (%)", "w vol (%)")),
    ],
)
def test_a_word_for_the_measure_outranks_a_custom(save, heading, quantity):
    assert pcsr.read(save(f"h (cm),{heading}\n" + rows(factor=100))).quantity == quantity


def test_a_unit_after_any_word(save):
    assert pcsr.read(TRUST / "unit_in_heading.csv").unit == "cm"
    for heading, unit in {"matpot_hPa": "hPa", "suction applied kPa": "kPa", "hh.cm": "cm"}.items():
        assert pcsr.read(save(f"{heading},theta\n" + rows())).unit == unit


def test_a_unit_that_is_given_is_obeyed_or_refused(save):
    sample = pcsr.read(TRUST / "wide_unit.csv", sample="R1", unit="cm")
    assert (sample.suction.tolist(), sample.unit) == ([4, 20, 70, 250, 900, 4000, 14000], "cm")
    assert batch(TRUST / "wide_unit.csv", unit="mm")["R2"].suction[-1] == 1400
    headed = pcsr.read(TRUST / "sat_column.csv", sample="c1", unit="hPa")
    assert (headed.unit, "as hPa, as asked" in notes(headed)) == ("hPa", True)
    with pytest.raises(InputError, match="leave out --unit"):
        pcsr.read(save("h,theta\n" + rows("{h} cm,{w}").replace("0 cm", "0 kPa")), unit="cm")


def test_the_given_unit_holds_for_a_file_of_conductivities_that_has_none(save):
    water = save("x,theta\n" + rows(h=range(7)))
    flow = save("h,K (cm/d)\n" + rows("{h},{k}", h=range(7)), "k.csv")
    (item,) = collect(water, Options(unit="pF"), conductivity=flow)
    assert item.sample.conductivity.suction.tolist() == item.sample.suction.tolist()


def test_names_over_units_are_the_headings():
    path = TRUST / "names_over_units.csv"
    sample = pcsr.read(path, suction_column="head", water_column="theta top")
    assert (sample.suction.size, sample.unit, sample.water[0]) == (7, "cm", 0.466)
    assert (sample.conductivity.values.size, sample.conductivity.unit) == (7, "cm/d")
    assert list(batch(path)) == ["top", "sub"]
    assert pcsr.read(path, sample="theta sub").name == "sub"
    assert list(batch(path, sample="theta sub")) == ["sub"]


@pytest.mark.parametrize(
    "heading", ["vwc_sat", "sat_vwc", "VWC at saturation", "vwc_sat (-)", "vwc_s"]
)
def test_the_saturated_column_of_a_wide_table(save, heading):
    sample = pcsr.read(save(text_of("sat_column.csv").replace("vwc_sat", heading)), sample="c1")
    assert (sample.suction.size, sample.suction[0], sample.water[0]) == (7, 0, 0.5)


@pytest.mark.parametrize("heading", ["Ksat", "bd_sat", "w_sat"])
def test_another_saturated_measure_is_no_point(save, heading):
    sample = pcsr.read(save(text_of("sat_column.csv").replace("vwc_sat", heading)), sample="c1")
    assert (sample.suction[0], f"not used: column '{heading}'" in notes(sample)) == (2, True)


@pytest.mark.parametrize("change", [("", ""), (".bar", "bar"), ("X", "theta."), ("X", "wr")])
def test_fractions_as_r_spells_them(save, change):
    sample = pcsr.read(save(text_of("r_headings.csv").replace(*change)), sample="P")
    assert sample.suction == pytest.approx([0, 0.05, 0.1, 1 / 3, 2, 5, 15])
    assert "as 1/3 bar, which is assumed" in notes(sample)


def test_negative_suctions_as_r_spells_them(save):
    headings = ",".join(f"theta..{h}.kPa." for h in H)
    assert pcsr.read(save(f"id,{headings}\n" + line("A"))).suction.tolist() == H


def test_the_headings_of_the_usda():
    found = batch(TRUST / "kssl_wide.csv")
    assert list(found) == ["Z01", "Z02"]
    sample = found["Z02"]
    assert 100 * sample.suction == pytest.approx([0, 6, 10, 100 / 3, 100, 200, 500, 1500])
    assert (sample.unit, sample.quantity, sample.water[3]) == ("bar", "gravimetric", 0.247)


@pytest.mark.parametrize("heading", ["logK_cmd", "log10K_cmday", "log K (cm d)"])
def test_a_unit_of_conductivity_with_no_stroke(save, heading):
    flow = save(text_of("logk_k.csv").replace("logK_cmd", heading))
    (item,) = collect(TRUST / "logk_retention.csv", Options(), conductivity=flow)
    found = item.sample.conductivity
    assert (found.values.size, found.unit, found.suction[2]) == (7, "cm/d", 100)
    assert found.values[2] == pytest.approx(0.032, abs=0.0005)


def test_conductivities_that_were_asked_for_are_used_or_refused(save, tmp_path, capsys):
    water = save(HEAD + rows())
    with pytest.raises(InputError, match="do not fall"):
        pcsr.fit(water, conductivity=save(FLOW + rows(w=K[::-1]), "k.csv"), iterations=2)
    unit_alone = ["--conductivity-unit", "cm/d"]
    assert main(["fit", str(water), *unit_alone, "--out", str(tmp_path / "out")]) == 2
    assert "needs conductivities" in capsys.readouterr().err
    three = save("id," + HEAD + "".join(rows(name + ",{h},{w}") for name in "ABC"))
    flow = f"id,{FLOW}" + rows("A,{h},{k}") + rows("B,{h},{k}").replace(",50", ",5O")
    read, mistyped, absent = collect(three, Options(), conductivity=save(flow, "k.csv"))
    assert (read.sample.conductivity.values.size, "'5O'" in mistyped.error) == (7, True)
    assert "not for 'C'" in notes(absent.sample)


def test_the_blocks_of_another_sheet_are_not_dropped(save):
    layout = save(text_of("moved_blocks.toml") + '\nsheet = "Cores"\n', "layout.toml")
    with pytest.raises(InputError, match="blocks of sheet 'Cores'"):
        pcsr.read(save(HEAD + rows()), layout=layout)


def test_a_long_file_of_two_samples_is_within_the_limit(save):
    found = batch(save(f"id,{HEAD}" + logged(50_001, "A,") + logged(50_001, "B,")))
    assert [sample.water.size for sample in found.values()] == [50_001] * 2


def test_a_layout_with_no_file_is_refused():
    with pytest.raises(InputError, match="no file is read"):
        pcsr.fit(pcsr.Sample(H, W), layout=TRUST / "moved_blocks.toml")


def test_the_constants_of_a_porosimeters_report():
    sample = pcsr.read(TRUST / "porosimeter.xlsx")
    assert sample.suction[0] == pytest.approx(0.966, abs=0.0005)
    assert "the file states a mercury angle of 130 degrees" in sample.notes
    given = pcsr.read(TRUST / "porosimeter.xlsx", mercury_angle=140)
    assert given.suction[0] == pytest.approx(0.811, abs=0.0005)


def test_the_signature_shows_the_usual_constants_and_none_stands_for_them():
    usual = {
        "mercury_tension": 0.485,
        "mercury_angle": 140,
        "water_tension": 0.0728,
        "water_angle": 0,
    }
    parameters = inspect.signature(pcsr.read).parameters
    assert {name: parameters[name].default for name in usual} == usual
    sample = pcsr.read(TRUST / "porosimeter.xlsx", **dict.fromkeys(usual))
    assert "the file states a mercury angle of 130 degrees" in sample.notes


def test_stated_constants_in_other_words(save):
    table = "Pressure (kPa),Hg saturation\n" + rows(w=W[::-1])

    def first(lines):
        return pcsr.read(save(lines + table)).suction[0]

    lines = "Contact angle (deg),120\nRec. contact angle,105\nSurface tension = 0.48 N/m\n"
    assert first(lines) == pytest.approx(0.0728 / 0.24)
    assert "assumed a mercury angle of 140 degrees" in pcsr.read(save(table)).notes
    with pytest.raises(InputError, match="give --mercury-angle"):
        first("Contact angle: 130\nContact angle: 140\n")


def logged(count, name=""):
    return "".join(f"{name}{i + 1},{0.5 - i / 1e6:.6f}\n" for i in range(count))


def shrinks(sample):
    return any(note.startswith(SHRINKS) for note in sample.notes)


@pytest.mark.parametrize("name", ["clay_density.csv", "clay_void_ratio.csv"])
@pytest.mark.parametrize("options", [{}, {"quantity": "volumetric"}, {"quantity": "gravimetric"}])
def test_a_clay_says_that_it_shrinks(name, options):
    sample = pcsr.read(TRUST / name, **options)
    assert shrinks(sample)
    assert "its volume changes by 27%" in notes(sample)


@pytest.mark.parametrize(
    ("heading", "values", "expected"),
    [
        ("bulk density", [1.3, 1.3, 1.31, 1.35, 1.4, 1.45, 1.5], True),
        ("ρd (Mg/m3)", [1.3, 1.3, "", 1.3, 1.3, 1.3, 1.5], True),
        ("e (-)", [0.6, 0.62, 0.65, 0.7, 0.72, 0.73, 0.73], True),
        ("dry density", [1.4] * 7, False),
        ("void ratio", [0.81, 0.808, 0.805, 0.803, 0.801, 0.8, 0.8], False),
        ("dry density", [1.38, 1.45, 1.36, 1.44, 1.39, 1.37, 1.43], False),
        ("bulk density", [1.4 * (1 + w) for w in W], False),
    ],
)
def test_only_a_real_change_of_volume_is_shrinkage(save, heading, values, expected):
    cells = "".join(f"{h},{w},{value}\n" for h, w, value in zip(H, W, values, strict=True))
    assert shrinks(pcsr.read(save(f"suction (kPa),w,{heading}\n{cells}"))) == expected


def test_samples_of_different_densities_do_not_shrink(save):
    text = "h (kPa),w,dry density\n" + rows("{h},{w},1.2") + "\n" + rows("{h},{w},1.6", 0.7)
    assert [shrinks(sample) for sample in batch(save(text)).values()] == [False, False]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ("1," * 999 + "1\n") * 10_010, "10,000,000 cells"),
        (lambda: ("1 " * 999 + "1\n") * 10_010, "10,000,000 cells"),
        (lambda: ("1," * 1000 + "1\n") * 9_000, "line 1 is over the limit of 1,000 columns"),
        (lambda: HEAD + logged(100_001), "100,000 points at most, not 100,001"),
        (lambda: f"id,{HEAD}" + logged(150_000, "A,"), "100,000 points at most, not 150,000"),
        (lambda: workbook([[1] * 1001] * 20), "line 1 is over the limit of 1,000 columns"),
    ],
)
def test_a_table_past_a_limit_is_refused_quickly(save, make, message):
    path = save(make())
    start = time.process_time()
    with pytest.raises(InputError, match=message):
        pcsr.read(path)
    assert time.process_time() - start < 2
