"""Machines are named, and kept out of f0, the fitted curve and an array's velocity."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from tests.support.arrays import plane_waves, scattered, with_machine
from tests.support.records import white, with_peaks
from tests.support.spoilt_records import Tone, with_tone

SITE = with_peaks(white(1200), (4, 4))
UNTOUCHED = sitefx.hvsr(SITE, "diffuse")


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.floats(1.2, 2.5) | st.floats(7, 17),
    st.floats(15, 60),
    st.sampled_from([0, 0.01, 0.04]),
    st.sampled_from([1, 0.5]),
    st.floats(0, 180),
)
def test_a_tone_is_a_machines_peak_and_leaves_the_ground_alone(
    frequency, size, drift, duty, azimuth
):
    tone = Tone(frequency, size * frequency**0.7, drift, duty=duty, cycle=410, azimuth=azimuth)
    hv = sitefx.hvsr(with_tone(SITE, tone), "diffuse", reject=None)
    found = {peak.kind: peak.frequency for peak in hv.peaks if peak.kind != "weak"}
    assert found == pytest.approx({"machine": frequency, "resonance": UNTOUCHED.f0}, rel=0.03)
    assert hv.f0 == found["resonance"]
    np.testing.assert_allclose(hv.value, UNTOUCHED.value, rtol=0.3)
    assert any(note.startswith("Machines run at") for note in hv.warnings)


@pytest.mark.parametrize(
    ("tone", "behaviour", "channels"),
    [
        (Tone(9, azimuth=90), "steady", ("east",)),
        (Tone(9, drift=0.03), "drifting", ("north", "east")),
        (
            Tone(9, duty=0.5, cycle=600, horizontal=0, vertical=1),
            "on 50% of the time",
            ("vertical",),
        ),
    ],
)
def test_a_machine_is_described(tone, behaviour, channels):
    hv = sitefx.hvsr(with_tone(SITE, tone), reject=None)
    [machine] = hv.machines
    assert machine.frequency == pytest.approx(9, rel=0.005)
    assert (machine.behaviour, machine.channels) == (behaviour, channels)


def test_a_tone_on_the_vertical_neither_splits_the_peak_nor_dents_the_fit():
    spoilt = with_tone(SITE, Tone(4, 150, horizontal=0, vertical=1))
    traditional, diffuse = (sitefx.hvsr(spoilt, method) for method in ("traditional", "diffuse"))
    assert np.interp(4, traditional.frequency, traditional.value) < 1
    assert [peak.frequency for peak in traditional.peaks if peak.kind == "resonance"] == [
        traditional.f0
    ]
    assert traditional.f0 == pytest.approx(4, rel=0.03)
    np.testing.assert_allclose(diffuse.value, UNTOUCHED.value, rtol=0.1)
    fitted = traditional.frequency[sitefx.Target(traditional).usable]
    assert np.abs(fitted / 4 - 1).min() > 0.06


def test_a_user_can_overrule_the_choice():
    spoilt = with_tone(SITE, Tone(9, 400))
    for options in ({"peak": "highest"}, {"band": (7, 12)}):
        hv = sitefx.hvsr(spoilt, **options)
        assert hv.f0 == pytest.approx(9, rel=0.02)
        assert "is a machine's" in hv.warnings[0]
    kept = sitefx.hvsr(spoilt, "diffuse", keep_machines=True)
    assert np.interp(9, kept.frequency, kept.value) > 5


def test_rock_with_a_machine_has_no_f0():
    hv = sitefx.hvsr(with_tone(white(1200), Tone(6, 300)), band=(0.5, 20))
    assert np.isnan(hv.f0)
    assert [peak.kind for peak in hv.peaks] == ["machine"]


@pytest.mark.parametrize("scale", [1e-14, 1e9])
def test_units_do_not_matter(scale):
    spoilt = with_tone(SITE, Tone(9))
    before = sitefx.hvsr(spoilt, "diffuse")
    for trace in spoilt:
        trace.data *= scale
    np.testing.assert_allclose(sitefx.hvsr(spoilt, "diffuse").value, before.value, rtol=1e-4)


def test_a_machine_does_not_bias_an_arrays_velocity():
    points = scattered(6, 40, 1)
    stream = plane_waves(points, seconds=900, noise=0.02)
    before, spoilt = (
        sitefx.array_dispersion(stream, points),
        with_machine(stream, points, Tone(6.76, 200, 0.003)),
    )
    kept, muted = (sitefx.array_dispersion(spoilt, points, keep_machines=k) for k in (True, False))
    assert np.nanmax(np.abs(kept.value / before.value - 1)) > 0.04
    assert np.nanmax(np.abs(muted.value / before.value - 1)) < 0.02
    assert np.nanmax(np.abs(muted.value / before.value - 1) / muted.sigma) < 2
    assert np.isfinite(muted.value).sum() >= np.isfinite(before.value).sum() - 2
    assert [machine.frequency for machine in muted.machines] == pytest.approx([6.76], rel=0.01)
    assert not before.machines


def cycling(frequency, size, **more):
    return with_tone(SITE, Tone(frequency, size, duty=0.5, cycle=47, **more))


@pytest.mark.parametrize(("low", "gap", "size"), [(1, 0.1, 12), (1, 0.25, 70), (1.5, 0.4, 250)])
def test_two_machines_close_together_leave_no_resonance(low, gap, size):
    first, second = Tone(low, size), Tone(low + gap, size, azimuth=100, phase=2)
    hv = sitefx.hvsr(with_tone(with_tone(SITE, first), second))
    assert [p.frequency for p in hv.peaks if p.kind == "resonance"] == [pytest.approx(4, rel=0.03)]
    assert "machine" in [peak.kind for peak in hv.peaks]


def test_a_machine_that_cycles_within_a_window_leaves_no_sidebands():
    hv = sitefx.hvsr(cycling(1.7, 300), "diffuse")
    assert [p.frequency for p in hv.peaks if p.kind == "resonance"] == [pytest.approx(4, rel=0.03)]


def test_the_range_that_a_machine_swamps_is_named_and_not_believed():
    hv = sitefx.hvsr(cycling(10, 600, horizontal=0, vertical=1), "diffuse")
    assert any("outweighs the ground" in note for note in hv.warnings)
    assert hv.believed.above == "a machine"
    believed = hv.frequency < hv.believed.high
    np.testing.assert_allclose(hv.value[believed], UNTOUCHED.value[believed], rtol=0.3)
    with pytest.raises(sitefx.InputError, match="outweighs the ground"):
        sitefx.hvsr(cycling(10, 1e4, horizontal=0, vertical=1), "diffuse", reject=None)


@pytest.mark.parametrize(
    ("motion", "warning"),
    [
        ({"azimuth": 0}, "is not believed under"),
        ({"horizontal": 0, "vertical": 1}, "the vertical is"),
    ],
)
def test_a_slow_machine_that_shows_no_line_is_not_f0_and_is_warned_of(motion, warning):
    hv = sitefx.hvsr(cycling(0.41, 300, **motion), "diffuse")
    assert hv.f0 == pytest.approx(4, rel=0.05)
    assert any(warning in note for note in hv.warnings)


def test_a_channel_has_not_dropped_out_when_a_machine_stops():
    spoilt = with_tone(SITE, Tone(17, 200, duty=0.5, cycle=410, azimuth=0))
    assert "flat" not in sitefx.hvsr(spoilt).windows.rejected_by
