"""Accuracy and speed of the modal engine and the plane-wave models."""

from functools import partial

import disba
import numpy as np

import sitefx
from tests.support.dense_scan import all_modes, random_audit
from tests.support.peer_curves import cps_differences, geopsy_differences
from tests.support.pystrata_twin import pystrata_transfer, with_damping
from tests.support.shared import reference_model, reference_table

from . import cap_layer
from .scorecard import field_file, median_seconds


def speed(card):
    model, frequency = reference_model("nine_layer"), np.geomspace(1, 50, 200)
    peer = partial(disba.PhaseDispersion(*model.array.T / 1000), 1 / frequency[::-1])
    ours = partial(sitefx.forward, "dispersion", model, frequency, threads=1)
    for label, modes, target in (("fundamental Rayleigh mode", 1, 3), ("modes 0 to 5", 6, 5)):
        jobs = partial(ours, modes=modes * (modes > 1)), partial(peer, mode=modes - 1)
        mine, theirs = median_seconds(*jobs, rounds=200)
        card.note(f"nine_layer, 200 frequencies, one thread: {label}", 1e3 * mine, "ms")
        card.note(f"disba, one call for mode {modes - 1}", 1e3 * theirs, "ms")
        card.at_least("speed-up (the aim is 10)", theirs / mine, target, "x")
    capped = partial(sitefx.forward, "dfa-caplayer", model, np.geomspace(1, 50, 2000), threads=1)
    card.at_most(
        "dfa-caplayer, 2000 frequencies", 1e3 * median_seconds(capped, rounds=30)[0], 50, "ms"
    )


def accuracy(card):
    errors = []
    for name in ("nine_layer", "lake_clay", "buried_soft_layers"):
        for frequency, mode, velocity in reference_table(name, "rayleigh"):
            errors.append(
                all_modes(reference_model(name), frequency, 10)[int(mode), 0] / velocity - 1
            )
    card.at_most(f"largest error in {len(errors)} reference roots", np.abs(errors).max(), 1e-4)
    errors = []
    for name in ("two_layer_x3", "two_layer_x8"):
        frequency, *expected = reference_table(name, "modal").T
        for solver, values in zip(("dfa-surface", "dfa-caplayer"), expected, strict=True):
            errors.extend(
                sitefx.forward(solver, reference_model(name), frequency).value / values - 1
            )
    card.at_most("largest against HV-DFA's sums of modes", np.abs(errors).max(), 1e-2)
    with card.skippable():
        field_file("data/models")
        errors = np.concatenate(geopsy_differences())
        card.at_most(
            f"largest against Geopsy: 300 models, {len(errors)} values", errors.max(), 1e-3
        )
        errors = [cps_differences(w, v) for w in ("rayleigh", "love") for v in ("phase", "group")]
        card.at_most("largest against CPS: phase and group velocity", np.max(errors), 1e-3)
    model, frequency = with_damping(reference_model("nine_layer")), np.geomspace(0.1, 50, 200)
    errors = [
        sitefx.forward("sh-transfer", model, frequency, reference=reference).value
        / np.abs(pystrata_transfer(model, frequency, reference, None))
        - 1
        for reference in ("outcrop", "within")
    ]
    card.at_most("sh-transfer against pystrata", np.abs(errors).max(), 1e-2)
    roots, missed, false = random_audit(range(500), points=50_000)
    card.at_most(f"500 random models, {roots} roots: missed", missed, 0)
    card.at_most("false", false, 0)


def run(card):
    speed(card)
    cap_layer.run(card)
    accuracy(card)
