"""Mercury intrusion and pore sizes, against values worked out by hand from Washburn's equation."""

import numpy as np
import pytest
from lab_files import COLUMNS, STYLES, batch, notes

import pcsr
from pcsr import InputError
from pcsr_lab.cli import main

PSI = np.array([2, 10, 50, 200, 1000, 5000, 30000])
FILLED = np.array([0, 0.1, 0.4, 0.5, 0.6, 0.9, 1])
KPA = PSI * 6.894757 * 0.0728 / (0.485 * 0.7660444)
MICRONS = 4 * 72.8 / KPA


def table(headings, *columns):
    lines = (",".join(f"{value:.8g}" for value in row) for row in zip(*columns, strict=True))
    return "\n".join([headings, *lines, ""])


@pytest.mark.parametrize("style", STYLES)
def test_the_made_up_plug_in_three_forms(save, style):
    names = "mercury.csv", "mercury_as_wetting_phase.csv", "pore_diameter.csv"
    plug, same, pores = (pcsr.read(save(STYLES[style]((COLUMNS / n).read_text()))) for n in names)
    assert (plug.suction[0], plug.water[0]) == (pytest.approx(2.70, abs=0.005), 0.9955)
    assert (plug.unit, plug.quantity, plug.sha256) == ("kPa", "saturation", same.sha256)
    assert "0.485 N/m and 140 degrees, and water at 0.0728 N/m and 0 degrees" in notes(same)
    assert (pores.suction[0], pores.water[0]) == (pytest.approx(3.22, abs=0.005), 0.2077)
    assert (pores.unit, pores.quantity, pores.saturated) == ("kPa", "gravimetric", 0.2087)


def test_the_made_up_plug_has_two_modes():
    assert pcsr.fit(COLUMNS / "mercury.csv").modes == 2


FORMS = {
    "percent": (table("Pressure (psia),Mercury saturation (%)", PSI, 100 * FILLED), None),
    "symbols": (table("P_MPa,SHg", PSI * 0.006894757, FILLED), None),
    "named pressure": (table("Hg pressure (psi),Saturation", PSI, FILLED), None),
    "named pressure, falling": (table("Injection pressure Hg (psi),Sw", PSI, 1 - FILLED), None),
    "air and mercury": (table("Pc air-Hg (psi),1-SHg", PSI, 1 - FILLED), None),
    "title, rising": ("MICP run 3\n" + table("Pc (psi),saturation", PSI, FILLED), None),
    "both phases": (table("Pc (psi),Sw,Hg saturation", PSI, 1 - FILLED, FILLED), None),
    "two pressures": (table("Pc brine (psi),Pc Hg (psi),Hg sat", PSI / 5, PSI, FILLED), None),
    "equivalent suction": (table("suction (kPa),Hg saturation", KPA, FILLED), None),
    "two measures": (
        table("Pc (psi),% of total intrusion,Intrusion (mL/g)", PSI, 100 * FILLED, FILLED / 5),
        0.2,
    ),
    "volume": (table("Pressure (psi),Intruded volume (mL)", PSI, 3.7 * FILLED), None),
    "share of pores": (table("Pc (psi),Intrusion (% pore volume)", PSI, 100 * FILLED), None),
    "bulk": (table("Pc (psi),BVocc", PSI, 12 * FILLED), 0.12),
    "per gram": (table("Pressure (psi),Cumulative intrusion (mm³/g)", PSI, 210 * FILLED), 0.21),
    "instrument": (
        table(
            "Pressure (psia),Pore Diameter (nm),Cumulative Pore Volume (mL/g),"
            "Incremental Pore Volume (mL/g),dV/dlogD Pore Volume (mL/g)",
            *(PSI, 840 * MICRONS, 0.2 * FILLED, np.diff(0.2 * FILLED, prepend=0), FILLED),
        ),
        0.2,
    ),
    "radius": (table("Pore throat radius (µm),Hg saturation", MICRONS / 2, FILLED), None),
    "nanometres": (table("d (nm),Cumulative volume (cc/g)", 1e3 * MICRONS, FILLED / 5), 0.2),
    "angstroms": (table("Pore radius [Å],Intruded (cm3/g)", 5e3 * MICRONS, FILLED / 5), 0.2),
    "millimetres": (table("pore_diameter_mm,saturation", MICRONS / 1e3, 1 - FILLED), None),
    "finer than": (table("Pore diameter (micron),theta", MICRONS, 0.4 - 0.4 * FILLED), None),
    "row of units": (table("Diameter,Intrusion\num,mL/g", MICRONS[::-1], FILLED[::-1] / 5), 0.2),
    "chinese": (table("进汞压力(MPa),汞饱和度(%)", PSI * 0.006894757, 100 * FILLED), None),
    "japanese": (table("細孔直径(μm),累積細孔容積(mL/g)", MICRONS, FILLED / 5), 0.2),
    "russian": (table("Давление (бар),Насыщенность ртутью", PSI * 0.06894757, FILLED), None),
    "french": (
        table("Rayon des pores (µm),Volume de mercure (ml/g)", MICRONS / 2, FILLED / 5),
        0.2,
    ),
    "german": (table("Porendurchmesser [µm],Quecksilbersättigung", MICRONS, FILLED), None),
}


@pytest.mark.parametrize("style", ["plain", "upper case", "lower case", "decimal commas"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_water_curve(save, tmp_path, form, style):
    text, saturated = FORMS[form]
    sample = pcsr.read(path := save(STYLES[style](text)))
    kpa = sample.suction * {"kPa": 1, "MPa": 1000, "bar": 100}[sample.unit]
    assert kpa == pytest.approx(KPA, rel=1e-5)
    assert sample.water / sample.water[0] == pytest.approx(1 - FILLED)
    assert sample.saturated == pytest.approx(saturated)
    assert main(["inspect", str(path), "--save-layout", str(tmp_path / "layout.toml")]) == 0
    assert pcsr.read(path, layout=tmp_path / "layout.toml").sha256 == sample.sha256


def test_the_constants_can_be_changed(capsys):
    path = str(COLUMNS / "mercury.csv")
    liquids = "--mercury-tension 0.48 --mercury-angle 120 --water-tension 0.072 --water-angle 60"
    assert main(["inspect", path, *liquids.split()]) == 0
    out, err = capsys.readouterr()
    assert float(out.split()[1].split(",")[0]) == pytest.approx(2 * 6.894757 * 0.15)
    assert "0.48 N/m and 120 degrees, and water at 0.072 N/m and 60 degrees" in err
    for wrong in ("--mercury-tension=485", "--mercury-angle=40", "--water-angle=90"):
        assert main(["inspect", path, wrong]) == 2


def test_an_option_says_whether_it_is_mercury(save):
    rising = save(table("Pc (psi),saturation", PSI, FILLED))
    with pytest.raises(InputError, match=r"rises with suction.*--mercury"):
        pcsr.read(rising)
    assert pcsr.read(rising, mercury=True).suction == pytest.approx(KPA, rel=1e-5)
    low = save("Mercury injection\n" + table("Pc (kPa),Sw", PSI / 100, 1 - FILLED))
    with pytest.raises(InputError, match=r"title.*'Pc \(kPa\)'.*--no-mercury"):
        pcsr.read(low)
    assert pcsr.read(low, mercury=False).suction[0] == 0.02


def test_mercury_as_a_unit_is_no_sign_of_intrusion(save):
    for heading in ("Pc (cm Hg)", "pressure mmHg", "P (mm of mercury)"):
        assert "intru" not in notes(pcsr.read(save(table(f"{heading},Sw", PSI, 1 - FILLED))))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("Pore size (µm),Hg saturation", MICRONS, FILLED), "radius or a diameter"),
        (table("Pore diameter,Hg saturation", MICRONS, FILLED), "needs a unit; give --unit"),
        (table("d (nm),Hg saturation", PSI[::-1] - 2, FILLED), "line 8: 0 .* no size"),
        (table("Pc (psi),Incremental intrusion (mL/g)", PSI, FILLED[::-1]), "'Incremental"),
        (table("suction (kPa),Cumulative volume (cm3)", PSI, FILLED), "rises .* --mercury"),
        (table("Diameter (mm),% finer", MICRONS, 100 - 100 * FILLED), "'% finer' is a measure"),
        (table("Pc (psi),Hg saturation", PSI, 1 - FILLED), "rises with suction"),
    ],
)
def test_what_is_unclear_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        pcsr.read(save(text))


def test_each_plug_has_its_own_pore_volume_and_extrusion_is_wetting(save):
    headings = "Pc (psi),Intrusion (mL/g)"
    found = batch(save(table(headings, PSI, FILLED / 5) + table("", PSI, FILLED / 10)))
    assert [sample.water[0] for sample in found.values()] == [0.2, 0.1]
    loop = table(headings, [*PSI, *PSI[-2::-1]], [*FILLED / 5, 0.195, 0.18, 0.17, 0.15, 0.12, 0.1])
    sample = pcsr.read(save(loop), branch="both")
    assert (sample.water[0], sample.wetting.water[0]) == (0.2, 0.1)
    assert pcsr.read(save(loop), saturated_water_content=0.25).water[-1] == 0.05


def test_mercury_in_the_soil_is_no_sign_of_intrusion(save):
    text = table("pressure (kPa),theta,Hg", PSI, 0.5 - 0.4 * FILLED, PSI)
    for title in ("A soil polluted with mercury", "To be compared with mercury intrusion"):
        assert pcsr.read(save(f"{title}\n{text}")).suction.tolist() == list(PSI)
