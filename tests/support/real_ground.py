"""Ground as it is found, and the curves that it would give. Nothing here comes from the prior.

Vp and density follow other rules than the inversion's, and scatter from layer to layer.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

import sitefx
from sitefx.core.peaks import significant_peaks

from .measured import logs_of

KINDS = ("deep basin", "thin soil", "peat", "pavement", "gradient")
_BINS = np.geomspace(0.02, 80, 830)


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def ground(thickness, vs, water_table, rng):
    """`thickness` leaves out the half-space. The water table splits the layer that it is in."""
    base, vs = np.cumsum(thickness), np.array(vs, dtype=float)
    ratio = rng.uniform(1.65, 2.2) * np.exp(rng.normal(0, 0.05, len(vs)))
    density = 1550 + 260 * np.log(vs / 80) + rng.normal(0, 70, len(vs))
    edges = np.union1d(base, [water_table] if water_table < base[-1] else [])
    layer = np.r_[np.searchsorted(base, edges - 1e-9), len(base)]
    vs, vp = vs[layer], (vs * ratio.clip(1.5))[layer]
    wet = np.r_[0, edges] >= water_table
    vp[wet] = np.maximum(vp, rng.uniform(1450, 1600) + 0.7 * vs)[wet]
    return sitefx.LayeredModel(np.diff(edges, prepend=0), vp, vs, density[layer])


def measured_logs(region="bay_area"):
    """Those that reach 30 m, to their rounding, as thicknesses and Vs; equal layers are joined."""
    found = {}
    for name, (thickness, vs) in logs_of(region).items():
        starts = np.flatnonzero(np.diff(vs, prepend=0))
        if thickness.sum() > 29.85:
            found[name] = np.array([np.add.reduceat(thickness, starts), vs[starts]])
    return found


def water_table(rng):
    return np.inf if rng.random() < 0.2 else log_uniform(rng, 1, 40)


def continued(thickness, vs, rng):
    """A log that ends above rock goes on, gently stiffening, to rock up to twice as deep."""
    if vs[-1] >= max(700, vs.max()):
        return thickness[:-1], vs
    more = thickness.sum() * rng.uniform(0.05, 0.5, 2)
    stiffer = vs[-1] * np.cumprod(rng.uniform(1.0, 1.25, 2))
    rock = max(stiffer[-1], vs.max()) * rng.uniform(1.5, 3.0)
    return np.r_[thickness, more], np.r_[vs, stiffer, min(rock, 3200)]


def _power_law(depth, count, surface, power, scatter, rng):
    base = np.geomspace(1, depth + 1, count + 1)[1:] - 1
    thickness = np.diff(base, prepend=0)
    trend = surface * (1 + base - thickness / 2) ** power
    return thickness, trend * np.exp(rng.normal(0, scatter, count))


def other_kind(kind, rng):
    if kind == "deep basin":
        shape = log_uniform(rng, 250, 1500), 12, rng.uniform(90, 170), rng.uniform(0.2, 0.3), 0.12
        thickness, vs = _power_law(*shape, rng)
        return thickness, np.r_[vs, rng.uniform(2200, 3200)]
    if kind == "thin soil":
        shape = log_uniform(rng, 2.5, 12), 3, rng.uniform(110, 260), rng.uniform(0, 0.3), 0.1
        thickness, vs = _power_law(*shape, rng)
        rock = rng.uniform(1400, 2800)
        return np.r_[thickness, rng.uniform(2, 8)], np.r_[vs, rock * rng.uniform(0.6, 0.9), rock]
    if kind == "gradient":
        shape = log_uniform(rng, 30, 200), 30, rng.uniform(80, 250), rng.uniform(0.15, 0.4), 0
        thickness, vs = _power_law(*shape, rng)
        return thickness, np.r_[vs, min(vs[-1] * rng.uniform(1.5, 2.5), 3200)]
    shape = log_uniform(rng, 15, 80), 5, rng.uniform(120, 220), rng.uniform(0.1, 0.25), 0.15
    thickness, vs = _power_law(*shape, rng)
    if kind == "peat":
        cover = [rng.uniform(0.5, 1.5), rng.uniform(2, 7)], rng.uniform((60, 35), (110, 70))
    else:
        cover = [rng.uniform(0.1, 0.3), rng.uniform(0.3, 0.6)], rng.uniform((900, 300), (1600, 450))
    return np.r_[cover[0], thickness], np.r_[cover[1], vs, vs.max() * rng.uniform(1.8, 3.5)]


def reversed_ground(kind, rng):
    """A stiff "crust" on soft soil; or a "reversal", which has thin soft soil on that crust."""
    soft = rng.uniform(110, 220)
    thickness = [rng.uniform(1.5, 5), rng.uniform(4, 12), rng.uniform(8, 20)]
    vs = soft * np.array([rng.uniform(1.4, 2.2), 1, rng.uniform(1.6, 2.5), rng.uniform(2.6, 4.5)])
    if kind == "crust":
        return thickness, vs
    return [rng.uniform(1, 3), *thickness], np.r_[soft * rng.uniform(0.45, 0.8), vs]


def sites(seed=0):
    """The deep logs, then six sites of each other kind."""
    found = {}
    for number, (name, log) in enumerate(measured_logs().items()):
        rng = np.random.default_rng([seed, number])
        found[f"log {name}"] = ground(*continued(*log, rng), water_table(rng), rng)
    for number in range(6 * len(KINDS)):
        kind, rng = KINDS[number // 6], np.random.default_rng([seed, 100 + number])
        table = rng.uniform(0.3, 1) if kind == "peat" else water_table(rng)
        found[f"{kind} {number % 6 + 1}"] = ground(*other_kind(kind, rng), table, rng)
    return found


def smooth_error(frequency, size, rng):
    """In the logarithm; it persists over about an octave."""
    knots = np.linspace(-5, 6, 221)
    wiggle = gaussian_filter1d(rng.standard_normal(len(knots)), 5)
    return np.interp(np.log(frequency), knots, size * wiggle / wiggle.std())


def _scatter(count, size, rng):
    """Shared by a few neighbours, as smoothing leaves it."""
    return size * 2.66 * gaussian_filter1d(rng.standard_normal(count), 2)


def _smoothed_hv(model, frequency, **options):
    weights = sitefx.Smoothing().weights(_BINS, frequency)
    return weights @ sitefx.forward("dfa-fullwave", model, _BINS, **options).value


def peak_of(model):
    frequency = np.geomspace(0.08, 45, 250)
    value = _smoothed_hv(model, frequency)
    return frequency[(significant_peaks(frequency, value) or [value.argmax()])[0]]


def cause_of_peak(model):
    """The depth of the largest step that, with uniform ground under it, gives much the same f0."""
    f0, scores = peak_of(model), {}
    for layer in np.flatnonzero(np.diff(model.vs) > 0) + 1:
        above = sitefx.LayeredModel(model.thickness[:layer], *model.array[: layer + 1, 1:].T)
        shift = max(abs(np.log(peak_of(above) / f0)), 0.15)
        scores[above.depth] = shift, model.vs[layer - 1] / model.vs[layer]
    return min(scores, key=scores.get)


def hv_curve(model, rng, **options):
    """With a 10% distortion and 3% scatter, over the band that `site` would fit."""
    f0 = peak_of(model)
    frequency = np.exp(np.arange(np.log(f0 / 2.5), np.log(min(max(20, 3 * f0), 60)), 0.025))
    error = smooth_error(frequency, 0.1, rng)
    error += _scatter(len(frequency), 0.03, rng)
    value = _smoothed_hv(model, frequency, **options) * np.exp(error)
    return sitefx.Curve(frequency, value, 0.03, horizontal="total", smoothing=sitefx.Smoothing())


def dispersion_curve(model, rng, velocity_of=None, wave="rayleigh"):
    """Wavelengths of 5 to 150 m, or 15 to 115 if Love, with 2% scatter and 2% smooth bias."""
    frequency = np.geomspace(0.3, 100, 70)
    if velocity_of is None:
        velocity = sitefx.forward("dispersion", model, frequency, wave=wave).value
    else:
        velocity = velocity_of(model, frequency, wave)
    shortest, longest = (5, 150) if wave == "rayleigh" else (15, 115)
    seen = (velocity / frequency >= shortest) & (velocity / frequency <= longest)
    error = smooth_error(frequency, 0.02, rng) + rng.normal(0, 0.02, len(frequency))
    how = {"kind": "dispersion", "forward_options": {"wave": "love"} if wave == "love" else {}}
    return sitefx.Curve(frequency[seen], (velocity * np.exp(error))[seen], 0.02, **how)


def borehole_curve(model, rng, transfer_of, q=None):
    """A surface/borehole ratio, from `transfer_of(model, frequency, reference, depth)`.

    Q is from 5 to 50 in the top layer, and higher in stiffer ones. The curve is smoothed as
    `earthquake_ratios` would, distorted by 10%, and told the usual wrong Q.
    """
    q = (q or log_uniform(rng, 5, 50)) * (model.vs / model.vs[0]) ** rng.uniform(0, 0.4)
    damped = sitefx.LayeredModel(*model.array.T, qp=2 * q, qs=q)
    depth = float(np.clip(model.depth * rng.uniform(1, 1.3), 40, 200))
    bins, smoothing = np.geomspace(0.2, 30, 1500), sitefx.Smoothing("konno-ohmachi", 50, -2)
    frequency = np.geomspace(0.3, 20, 200)
    ratio = np.abs(transfer_of(damped, bins, "within", depth))
    value = (smoothing.weights(bins, frequency) @ ratio**-2) ** -0.5
    error = smooth_error(frequency, 0.1, rng) + _scatter(len(frequency), 0.05, rng)
    how = {"q": 100.0, "reference": "within", "depth": depth}
    return sitefx.Curve(
        frequency, value * np.exp(error), 0.05, "transfer", smoothing=smoothing, forward_options=how
    )


def field_borehole_curve(model, rng, transfer_of, events=15):
    """As `borehole_curve`, with errors of the size that real ratios have.

    Each event crosses its own ground, whose layers differ from the log by 12% in Vs and 10% in
    thickness, and scatters by 30%. What all share is a distortion of 20%, a gain of 10%, and noise
    in the borehole that fills the nulls of its motion.
    """
    q = log_uniform(rng, 5, 50) * (model.vs / model.vs[0]) ** rng.uniform(0, 0.4)
    depth = float(np.clip(model.depth * rng.uniform(1, 1.3), 40, 200))
    bins, smoothing = np.geomspace(0.2, 30, 800), sitefx.Smoothing("konno-ohmachi", 50, -2)
    frequency, logs = np.geomspace(0.3, 20, 200), []
    weights, floor = smoothing.weights(bins, frequency), log_uniform(rng, 0.02, 0.1)
    for _ in range(events):
        longer, faster = np.exp(rng.normal(0, [[0.1], [0.12]], (2, len(model))))
        own = model.thickness * longer, model.vp * faster, model.vs * faster, model.density
        ratio = np.abs(
            transfer_of(sitefx.LayeredModel(*own, qp=2 * q, qs=q), bins, "within", depth)
        )
        smoothed = weights @ (ratio**-2 + floor**2)
        logs.append(-0.5 * np.log(smoothed) + _scatter(len(frequency), 0.3, rng))
    shared = smooth_error(frequency, 0.2, rng) + rng.normal(0, 0.1)
    return sitefx.Curve(
        frequency,
        np.exp(np.mean(logs, axis=0) + shared),
        np.std(logs, axis=0, ddof=1),
        "transfer",
        samples=events,
        smoothing=smoothing,
        forward_options={"q": 100.0, "reference": "within", "depth": depth},
    )
