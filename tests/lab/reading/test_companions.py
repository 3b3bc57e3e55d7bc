"""A file of conductivities or of wetting points is matched to each sample by name."""

import pytest
from lab_files import COLUMNS, HEAD, STYLES, H, K, notes, rows, scaled

import pcsr
from pcsr import InputError
from pcsr_lab.batch.items import collect
from pcsr_lab.cli import main
from pcsr_lab.reading.options import Options

FLOW = "suction (kPa),K (cm/d)\n"


def joined(path, **files):
    return {item.name: item.sample for item in collect(path, Options(), **files)}


def test_a_fit_takes_the_conductivities_of_its_own_soil(tmp_path):
    files = [str(COLUMNS / "two_soils.csv"), "--conductivity", str(COLUMNS / "two_soils_k.csv")]
    assert main(["fit", *files, "--sample", "1", "--out", str(tmp_path / "fit")]) == 0
    fit = pcsr.load(tmp_path / "fit")
    assert fit.conductivity.point_count == 4
    assert fit.curve.conductivity(1) == pytest.approx(5, rel=0.25)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("heading", "names", "other_heading", "others"),
    [
        ("id", ["1", "2"], "id", ["1", "2"]),
        ("id", ["1", "2"], "Sample", ["01", "02"]),
        ("soil", ["Loam", "Sand"], "name", ["LOAM", "SAND"]),
        ("id", ["A", "B"], "Bodenart", ["A", "B"]),
        ("Variante", ["7", "8"], "Variante", ["7", "8"]),
        ("site,layer", ["A,1", "B,1"], "site,layer", ["A,1", "B,1"]),
        ("sample", ["A", "B"], "sample,rep,T", ["A,1,20", "B,1,20"]),
    ],
)
def test_each_sample_gets_its_rows(save, style, heading, names, other_heading, others):
    water = f"{heading},{HEAD}" + rows(names[0] + ",{h},{w}") + rows(names[1] + ",{h},{w}", 0.8)
    flow = rows(others[1] + ",{h},{k}", h=H[4:]) + rows(others[0] + ",{h},{k}", h=H[:4])
    wet = rows(others[1] + ",{h},{w}", 0.6) + rows(others[0] + ",{h},{w}", 0.9)
    first, second = joined(
        save(water),
        conductivity=save(STYLES[style](f"{other_heading},{FLOW}{flow}"), "k.csv"),
        wetting=save(STYLES[style](f"{other_heading},{HEAD}{wet}"), "wet.csv"),
    ).values()
    assert [s.conductivity.suction.tolist() for s in (first, second)] == [H[:4], H[4:]]
    assert [s.wetting.water.tolist() for s in (first, second)] == [scaled(0.9), scaled(0.6)]


def test_two_columns_name_the_samples_in_either_order(save):
    names = ["A,top", "A,sub", "B,top", "B,sub"]
    water = "".join(rows(name + ",{h},{w}", 1 - i / 9) for i, name in enumerate(names))
    flow = save(f"layer,site,{FLOW}" + rows("sub,B,{h},{k}"), "k.csv")
    found = joined(save(f"site,layer,{HEAD}{water}"), conductivity=flow)
    assert [name for name, sample in found.items() if sample.conductivity] == ["B/sub"]
    assert "not for 'A/top'" in notes(found["A/top"])


def test_another_soils_file_is_never_used(save):
    sample = pcsr.read(COLUMNS / "two_soils.csv", sample="1")
    with pytest.raises(InputError, match="for '2', and not for '1'"):
        pcsr.fit(sample, conductivity=save(f"id,{FLOW}" + rows("2,{h},{k}")))
    with pytest.raises(InputError, match="for '2', and not for '1'"):
        pcsr.fit(sample, wetting=save(f"id,{HEAD}" + rows("2,{h},{w}", 0.9)))
    with pytest.raises(InputError, match="no column of sample names"):
        joined(COLUMNS / "two_soils.csv", conductivity=save(FLOW + rows("{h},{k}")))


@pytest.mark.parametrize(
    "flow", [FLOW + rows("{h},{k}"), rows("{h} {k}"), f"id,{FLOW}" + rows("9,{h},{k}")]
)
def test_a_lone_sample_takes_a_file_of_one_soil(save, flow):
    sample = joined(save(HEAD + rows()), conductivity=save(flow, "k.csv"))["soil"]
    assert sample.conductivity.values.tolist() == K


def test_two_files_of_one_soil_each_go_together(save):
    wet = save(f"sample,{HEAD}" + rows("W1,{h},{w}", 0.9), "wet.csv")
    sample = joined(save(f"sample,{HEAD}" + rows("D1,{h},{w}")), wetting=wet)["D1"]
    assert sample.wetting.water.tolist() == scaled(0.9)
    assert sample.notes == ("took the rows of 'W1' from wet.csv",)


def test_a_layout_serves_the_other_file_if_it_has_its_headings(save):
    def table(**roles):
        return {"columns": [{"heading": name, "role": role} for name, role in roles.items()]}

    water = save("a,b\n" + rows())
    layout = {"table": [table(a="suction", b="water"), table(y="suction", x="conductivity")]}
    for flow in ("x,y\n" + rows("{k},{h}"), "h,K\n" + rows("{h},{k}")):
        (item,) = collect(water, Options(layout=layout), conductivity=save(flow, "k.csv"))
        assert item.sample.conductivity.values.tolist() == K


@pytest.mark.parametrize(
    "flow", ["h,K 1 (cm/d),K 2 (cm/d)\n" + rows("{h},{k},{w}"), FLOW + rows() + "\n" + rows()]
)
def test_several_soils_conductivities_are_never_pooled(save, flow):
    with pytest.raises(InputError, match="several sets"):
        collect(COLUMNS / "two_soils.csv", Options(sample="2"), conductivity=save(flow))


def test_electrical_conductivities_are_no_file_of_conductivities(save):
    flow = save("h (kPa),conductivity (dS/m)\n" + rows("{h},{k}"), "k.csv")
    with pytest.raises(InputError, match="'conductivity \\(dS/m\\)'"):
        joined(save(HEAD + rows()), conductivity=flow)


def test_a_folder_is_matched_by_the_names_of_its_files(save, tmp_path):
    save(HEAD + rows(), "loam.csv")
    save(HEAD + rows(factor=0.8), "sand.csv")
    flow = save(f"soil,{FLOW}" + rows("Sand,{h},{k}") + rows("Loam,{h},{k}", h=H[:3]), "k.csv")
    found = joined(tmp_path, conductivity=flow)
    assert {name: s.conductivity.values.size for name, s in found.items()} == {"loam": 3, "sand": 7}


def test_the_commands_take_a_wetting_file(save, tmp_path):
    wet = save(f"id,{HEAD}" + rows("2,{h},{w}", 0.7, H[:6]) + rows("1,{h},{w}", 0.9), "wet.csv")
    given = [str(COLUMNS / "two_soils.csv"), "--wetting", str(wet), "--iterations", "2"]
    assert main(["fit", *given, "--sample", "2", "--out", str(tmp_path / "fit")]) == 0
    assert pcsr.load(tmp_path / "fit").wetting.point_count == 6
    given += ["--conductivity", str(COLUMNS / "two_soils_k.csv"), "--sample", "1", "--workers", "1"]
    assert main(["batch", *given, "--out", str(tmp_path / "all")]) == 0
    fit = pcsr.load(next(tmp_path.glob("all/samples/*")))
    assert (fit.wetting.point_count, fit.conductivity.point_count) == (7, 4)
