"""Further wordings of the kinds of file in ``columns``."""

import pytest
from lab_files import HEAD, H, W, batch, line, notes, rows

import pcsr
from pcsr import InputError
from pcsr_lab.cli import main

PSI = [2, 10, 100, 1000, 10000, 30000]
IN = [0, 0.1, 0.4, 0.6, 0.9, 1]
OUT = {"h": [10000, 3000, 1000, 100, 30], "w": [0.99, 0.95, 0.85, 0.7, 0.6]}
KPA_PER_PSI = 6.894757 * 0.0728 / (0.485 * 0.766044)  # as suction


@pytest.mark.parametrize(
    ("headings", "suction"),
    [
        ("1/100 bar,1/30 bar,1/6 bar,1/3 bar,1 bar,3 bar,15 bar", [0.01, 1 / 30, 1 / 6, 1 / 3]),
        ("1_50bar,1_15bar,1_3bar,1bar,3bar,5bar,15bar", [0.02, 1 / 15, 1 / 3, 1]),
        ("001kPa,003kPa,010kPa,033kPa,100kPa,300kPa,1500kPa", H),
        ("1 kPa,3 kPa,10 kPa,DUL 33 kPa,100 kPa,300 kPa,LL15 1500 kPa", H),
        ("1 kPa,3 kPa,10 kPa,33 kPa,Refill point (100 kPa),300 kPa,Lower limit (1500 kPa)", H),
    ],
)
def test_suctions_in_headings(save, headings, suction):
    sample = pcsr.read(save(f"id,{headings}\n" + line("A")))
    assert sample.suction[: len(suction)] == pytest.approx(suction)
    assert sample.water.tolist() == W


def test_too_few_points_in_a_row_names_the_columns_left_out(save):
    with pytest.raises(InputError, match=r"there are 4; not used: column 'x \(1 kPa\)'"):
        pcsr.read(save("id,x (1 kPa),3 kPa,10 kPa,33 kPa,100 kPa,y,z\n" + line("A")))


@pytest.mark.parametrize("code", ["-1", "-9", "-9.99", "999.99", "-9999999", "-1e30"])
def test_missing_codes(save, code):
    sample = pcsr.read(save(HEAD + f"0.5,{code}\n" + rows()))
    assert (sample.water.tolist(), f"line 2: {code} stands for" in notes(sample)) == (W, True)


def test_a_code_for_water_is_a_head_like_any_other(save):
    sample = pcsr.read(save("h (cm),theta\n-0.5,-1\n" + rows("-{h},{w}")))
    assert sample.suction.tolist() == H


@pytest.mark.parametrize(
    ("unit", "kpa"),
    [("lbf ft-2", 0.04788), ("dyn/cm2", 1e-4), ("daPa", 0.01), ("tf/m2", 9.807), ("N/cm2", 10)],
)
def test_units(save, capsys, unit, kpa):
    assert main(["inspect", str(save(f"suction ({unit}),theta\n" + rows()))]) == 0
    assert float(capsys.readouterr().out.split()[1].split(",")[0]) == pytest.approx(kpa, rel=1e-4)


@pytest.mark.parametrize("heading", ["K (%)", "air conductivity (m/s)"])
def test_what_is_no_hydraulic_conductivity(save, heading):
    sample = pcsr.read(save(f"h (cm),theta,{heading}\n" + rows("{h},{w},{k}")))
    assert (sample.conductivity, f"not used: column '{heading}'" in notes(sample)) == (None, True)


@pytest.mark.parametrize(
    ("headings", "water", "quantity"),
    [
        ("Pressure (psia),Cumulative volume (mL/g)", IN, "gravimetric"),
        ("pressure_psia,cum_intrusion_ml_g", IN, "gravimetric"),
        ("Pressure (psia),Intruded void ratio", IN, "saturation"),
        ("Injection pressure (psia),Sw", [round(1 - s, 1) for s in IN], "saturation"),
    ],
)
def test_signs_of_mercury(save, headings, water, quantity):
    sample = pcsr.read(save(f"{headings}\n" + rows(h=PSI, w=water)))
    assert sample.suction == pytest.approx([p * KPA_PER_PSI for p in PSI], rel=1e-5)
    assert (sample.water, sample.quantity) == (pytest.approx([1 - s for s in IN]), quantity)


def test_a_wetting_phase_at_mercurys_pressures_is_noted(save):
    path = save("Pressure (MPa),Wetting phase saturation\n" + rows("{h},{w}", 2, h=[0.01, *H[:6]]))
    assert "give --mercury" in notes(pcsr.read(path))


@pytest.mark.parametrize(
    ("headings", "first", "between", "second"),
    [
        ("Hg saturation,cycle", "{h},{w},intrusion", "", "{h},{w},extrusion"),
        ("Hg saturation", "{h},{w}", "\nExtrusion\n", "{h},{w}"),
        ("Intrusion (mL/g),Extrusion (mL/g)", "{h},{w},", "", "{h},,{w}"),
    ],
)
def test_extrusion_is_the_wetting_branch(save, headings, first, between, second):
    text = (
        f"Pressure (psia),{headings}\n" + rows(first, h=PSI, w=IN) + between + rows(second, **OUT)
    )
    sample = pcsr.read(save(text), branch="both")
    assert len(sample.water) == len(PSI)
    assert sample.wetting.water == pytest.approx([0.4, 0.3, 0.15, 0.05, 0.01])


def test_an_ags_group_without_water_contents(save):
    text = '"GROUP","SUCT"\n"HEADING","LOCA_ID","SAMP_TOP","SUCT_VAL"\n' + rows("DATA,A,1,{h}")
    with pytest.raises(InputError, match="line 2: the group SUCT has no 'SUCT_MC'"):
        pcsr.read(save(text))


def test_a_layout_may_give_a_suction_as_pf(save):
    columns = [{"number": n + 2, "role": "water", "at": f"pF {n}"} for n in range(7)]
    layout = {"table": [{"line": 1, "columns": columns}]}
    (sample,) = batch(save("id,a,b,c,d,e,f,g\n" + line("A")), layout=layout).values()
    assert sample.suction == pytest.approx([10**n for n in range(7)])


def test_inspect_says_what_became_of_each_block(save, capsys):
    wetting = rows(factor=0.8, h=H[-2::-1], w=[0.14, 0.17, 0.22, 0.3, 0.35, 0.38])
    text = HEAD + "Core 1\n" + rows() + wetting + "\nCore 2\n" + rows() + "2000,-999\n"
    assert main(["inspect", str(save(text)), "--sample", "Core 2"]) == 0
    assert [row.strip() for row in capsys.readouterr().err.split("\n") if "= points" in row] == [
        "lines 3 to 9 = points (read as the drying curve of 'Core 1')",
        "lines 10 to 15 = points (read as the wetting curve of 'Core 1')",
        "lines 18 to 24 = points (read as the retention curve of 'Core 2')",
        "line 25 = points (no point of the retention curve was read here)",
    ]
