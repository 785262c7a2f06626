"""Tables that could be misread with no error: each gives the right value, or says why not."""

import numpy as np
import obspy
import pytest
from numpy.testing import assert_allclose

import sitefx

FOOT = 0.3048
ROWS = "10,500,150,1700\n0,2500,800,2100\n"
SAMPLES = np.random.default_rng(0).integers(-999, 999, (3, 100))
DISPERSION = "5,400\n10,300\n20,200\n"


@pytest.mark.parametrize(
    ("text", "metres", "speed"),
    [
        (f"thickness,vp,vs,density\nft,ft/s,fps,kg/m^3\n{ROWS}", FOOT, FOOT),
        (f"thickness,vp,vs,density\nkm,m/s,m/s,kg/m^3\n---,---,---,---\n{ROWS}", 1000, 1),
        (f"thickness,vp,vs,density\n# ft,ft/s,ft/s,kg/m3\n{ROWS}", FOOT, FOOT),
        (f"Elevation,12\nLocation,35.1,139.2\nthickness,vp,vs,density\n{ROWS}", 1, 1),
        ("top,bottom,vp,vs,density\n0,10,500,150,1700\n10,,2500,800,2100\n", 1, 1),
        (
            "soil,class,colour,age,remarks,thickness,vp,vs,density\n"
            "Fill,SM,brown,new,loose,10,500,150,1700\nRock,,,,,0,2500,800,2100\n",
            1,
            1,
        ),
    ],
)
def test_models(saved, text, metres, speed):
    model = sitefx.read_model(saved(text))
    assert_allclose(model.thickness, [10 * metres, 0])
    assert_allclose(model.vs, [150 * speed, 800 * speed])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"thickness,vp,vs,density\nyards,knots,knots,stone\n{ROWS}", "unit of the column"),
        (f"thickness,vp,vs,density\n5,N.D.,N.D.,N.D.\n{ROWS}", "line 2: 'N.D.' is not a number"),
        ("depth,thickness,vp,vs\n0,10,500,150\n25,0,2500,800\n", "line 3: the depth is not"),
        ("thickness;vp;vs;cost\n1,200;500;150;1,250,000\n0;2500;800;1\n", "thousands separator"),
    ],
)
def test_doubtful_models_are_refused(saved, text, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.read_model(saved(text))


def test_the_marks_of_a_dispersion_curve(saved):
    text = "frequency,velocity,Wave type,mode_number,sort\n5,400,Love,1,group\n9,300,Love,1,group"
    marks = sitefx.read_curve(saved(text)).forward_options
    assert marks == {"wave": "love", "mode": 1, "velocity": "group"}
    with pytest.warns(sitefx.SitefxWarning, match="as its title says"):
        curve = sitefx.read_curve(saved(f"Love-wave group velocity\nf,velocity\n{DISPERSION}"))
    assert curve.forward_options == {"wave": "love", "velocity": "group"}
    curve = sitefx.read_curve(saved("# Mode 0\n# period slowness\n0.05 0.005\n0.1 0.004\n"))
    assert_allclose([curve.frequency, curve.value], [[20, 10], [200, 250]])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"frequency,velocity\n{DISPERSION}10,500\n20,400\n", "all were read as one mode"),
        ("frequency,hv_total,hv_total_std\n1,2,0.2\n2,4,0.3\n", "'hv_total_std' was not used"),
    ],
)
def test_doubtful_curves_are_warned_of(saved, text, warning):
    with pytest.warns(sitefx.SitefxWarning, match=warning):
        sitefx.read_curve(saved(text))


def test_speeds_are_not_taken_for_hv(saved):
    with pytest.raises(sitefx.InputError, match="name their column velocity"):
        sitefx.read_curve(saved(f"frequency,mean\n{DISPERSION}"))


@pytest.mark.parametrize("bounds", ["hv-std,hv+std", "H/V / sigma,H/V * sigma"])
def test_bounds_are_not_taken_for_deviations(saved, bounds):
    curve = sitefx.read_curve(saved(f"f,hv,{bounds}\n1,2,1,4\n2,3,1.5,6\n"), horizontal="total")
    assert_allclose(curve.sigma, np.log(2))


def columns(header, first=lambda _: ""):
    rows = (first(index) + ",".join(map(str, row)) for index, row in enumerate(SAMPLES.T))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (columns("time,N,E,Z\nms,counts,counts,counts", lambda i: f"{i / 2},"), {}),
        (columns("time,DPN,DPE,DPZ", lambda i: f"{i / 2000},"), {}),
        (columns("time,ch1,ch2,ch3", lambda i: f"{i / 2000},"), {"components": "NEZ"}),
        (columns("L,T,V"), {"components": "NEZ", "sampling_rate": 2000}),
        (columns("time,N,E,Z", lambda i: f"2024-01-01T00:00:{i / 2000:07.4f}Z,"), {}),
        (
            columns(
                "SESAME ASCII data format (saf) v. 1\nSAMP_FREQ = 2000\n"
                "CH0_ID = DPN\nCH1_ID = DPE\nCH2_ID = DPZ\n####--"
            ),
            {},
        ),
    ],
    ids=["units", "geophone", "numbered", "transverse", "stamps", "saf"],
)
def test_records(saved, text, options):
    stream = sitefx.read_record(saved(text), **options)
    assert [(t.stats.channel, t.stats.sampling_rate) for t in stream] == [(c, 2000) for c in "NEZ"]
    assert_allclose([trace.data for trace in stream], SAMPLES)
    assert stream[0].stats.starttime == obspy.UTCDateTime("2024-01-01" if "2024-" in text else 0)


def test_a_spreadsheets_error_is_no_comment(saved):
    text = columns("time,N,E,Z", lambda i: f"{i / 50}," if i != 40 else "#DIV/0!,")
    with pytest.raises(sitefx.InputError, match="line 42: '#DIV/0!' is not a number"):
        sitefx.read_record(saved(text))


def test_saf_channels_of_unknown_names_are_warned_of(saved):
    text = columns("SESAME ASCII data format (saf) v. 1\nSAMP_FREQ = 50\nCH0_ID = este\n####--")
    with pytest.warns(sitefx.SitefxWarning, match="as SAF orders them"):
        sitefx.read_record(saved(text))
