"""From sitefx's objects to messages."""

import json
from typing import Any

import numpy as np
from obspy import Stream

import sitefx

from .stored import as_text, from_text
from .stubs import sitefx_pb2 as pb

_MOST_MODELS, _DEPTHS = 200, 61


def model(source: Any) -> pb.Model:
    columns = {
        name: values.tolist()
        for name in ("vp", "vs", "density", "qp", "qs", "thickness", "x", "y")
        if (values := getattr(source, name, None)) is not None
    }
    depths = [pb.Vector(values=np.ravel(rows).tolist()) for rows in getattr(source, "depths", ())]
    return pb.Model(**columns, depths=depths, azimuth=getattr(source, "azimuth", None))


def _add_curve(result: pb.Result, name: str, source: sitefx.Curve) -> None:
    """In place, since a copy would double the cost of a quick call."""
    message = result.curves[name]
    message.frequency.extend(source.frequency.tolist())
    message.value.extend(source.value.tolist())
    message.sigma.extend([] if source.sigma is None else source.sigma.tolist())
    message.kind, message.horizontal = source.kind, source.horizontal or ""
    message.samples, message.normal_errors = source.samples, not source.lognormal
    if how := source.smoothing:
        message.smoothing.CopyFrom(
            pb.Smoothing(kind=how.kind, bandwidth=how.bandwidth, power=how.power)
        )
    for column, values in source.extra.items():
        message.extra[column].values.extend(values.tolist())
    if source.forward_options:
        message.forward_options.update(json.loads(json.dumps(source.forward_options)))


def _add_findings(result: pb.Result, source: Any) -> None:
    for each in source.findings:
        result.findings.add(code=each.code, severity=each.severity, text=each, subject=each.subject)


def _add_design(result: pb.Result, inversion: sitefx.Inversion) -> None:
    """Only where the report gives it too."""
    if not (by_code := inversion.summary()["site_classes"]):
        return
    for code, shares in by_code.items():
        own = inversion.site_class(code)
        listed = [pb.ClassShare(name=name, probability=share) for name, share in shares.items()]
        result.design.site_classes.add(
            code=code, name=own.name, probability=own.probability, notes=own.notes, shares=listed
        )
    measures = inversion.measures()
    for name in ("h800", "site_period"):
        each = measures[name]
        getattr(result.design, name).CopyFrom(
            pb.Measure(value=each.value, low=each.low, high=each.high)
        )
    result.design.model.CopyFrom(model(inversion.design_model))
    result.design.profiles.extend(map(model, inversion.profiles()))


def brought_up_to_date(result: pb.Result) -> pb.Result:
    """For a job that an earlier release finished, findings and design come from its JSON."""
    if result.findings or result.HasField("design") or not result.stored:
        return result
    source = from_text(result.stored, "result.json")
    _add_findings(result, source)
    if isinstance(inversion := getattr(source, "inversion", source), sitefx.Inversion):
        _add_design(result, inversion)
    return result


def prediction(source: sitefx.Curve | Stream, result: pb.Result) -> pb.Result:
    if isinstance(source, sitefx.Curve):
        _add_curve(result, "prediction", source)
        result.warnings.extend(source.warnings)
        _add_findings(result, source)
        return result
    for trace in source:
        clock = {
            "start": trace.stats.starttime.timestamp,
            "sampling_rate": trace.stats.sampling_rate,
        }
        result.traces.add(id=trace.id, samples=trace.data.tolist(), **clock)
    return result


def _curves(source: Any) -> dict[str, sitefx.Curve]:
    if isinstance(source, sitefx.ArrayDispersion):
        curves = {"dispersion": source, "love": source.love, "ellipticity": source.ellipticity}
        return {name: curve for name, curve in curves.items() if curve}
    if isinstance(source, sitefx.ShotDispersion):
        doubtful = {f"doubtful_{n}": branch for n, branch in enumerate(source.branches, 1)}
        return {"dispersion": source, **doubtful}
    if isinstance(source, sitefx.Curve):
        return {source.kind: source}
    if isinstance(source, sitefx.SiteResult):
        return {"hv": source.hv, "diffuse": source.diffuse, **_curves(source.inversion)}
    if isinstance(source, sitefx.Inversion):
        pairs = ((("observed", f.observed), ("predicted", f.predicted)) for f in source.fits)
        return {f"{name}_{n}": curve for n, pair in enumerate(pairs, 1) for name, curve in pair}
    if isinstance(source, sitefx.VsSection):
        along = zip(source.positions, source.inversions, strict=True)
        return {f"dispersion_{at:g}": each.fits[0].observed for at, each in along}
    if isinstance(source, sitefx.HVGrid):
        rows = zip(source.coordinate, source.value, strict=True)
        return {
            f"{source.axis}_{at:g}": sitefx.Curve(source.frequency, row, kind="hv-slice")
            for at, row in rows
        }
    if isinstance(source, sitefx.LateralInversion):
        return _curves(source.ratios)
    if isinstance(source, sitefx.PowerRatios):
        return {station.name: station.vertical for station in source.stations}
    return dict(getattr(source, "curves", {}))


def _vs30(inversion: sitefx.Inversion) -> pb.Vs30:
    (low, high), summary = inversion.vs30_interval(), inversion.summary()
    return pb.Vs30(
        value=inversion.vs30,
        low=low,
        high=high,
        scale_from=inversion.scale_from,
        grade=inversion.grade,
        doubts=inversion.doubts,
        site_class=summary.get("site_class"),
        class_notes=summary.get("class_notes"),
    )


def _add_positions(result: pb.Result, section: sitefx.VsSection) -> None:
    resolved = np.nan_to_num(section.resolved_depth, nan=-1)
    depth = np.linspace(0, max(resolved.max(), 0), _DEPTHS)
    for number, rows in enumerate(section.vs_at(depth).swapaxes(0, 1)):
        low, middle, high = rows[:, is_resolved := depth <= resolved[number]].tolist()
        result.positions.add(
            position=section.positions[number],
            elevation=section.elevation[number],
            vs30=_vs30(section.inversions[number]),
            depth=depth[is_resolved].tolist(),
            vs=middle,
            vs_low=low,
            vs_high=high,
        )


def outcome(source: Any, with_stored: bool) -> pb.Result:
    """Of any processing or inversion."""
    result = pb.Result(warnings=source.warnings, summary=str(source))
    _add_findings(result, source)
    for name, curve in _curves(source).items():
        _add_curve(result, name, curve)
    if isinstance(hv := getattr(source, "hv", source), sitefx.HVCurve):
        result.resonance.CopyFrom(
            pb.Resonance(
                f0=hv.f0, a0=hv.a0, sesame_reliable=hv.sesame.reliable, sesame_clear=hv.sesame.clear
            )
        )
        result.resonance.f0_in_doubt = hv.f0_in_doubt
        for peak in hv.peaks:
            result.resonance.peaks.add(
                frequency=peak.frequency, amplitude=peak.amplitude, kind=peak.kind
            )
        if hv.believed:
            result.resonance.believed_low = hv.believed.low
            result.resonance.believed_high = hv.believed.high
    inversion = getattr(source, "inversion", source)
    if best := getattr(inversion, "best", None):
        result.best.CopyFrom(model(best))
    if hasattr(inversion, "misfit"):
        result.misfit = inversion.misfit
    if isinstance(inversion, sitefx.Inversion):
        result.vs30.CopyFrom(_vs30(inversion))
        if result.vs30.site_class:
            _add_curve(result, "amplification", inversion.amplification())
        _add_design(result, inversion)
        result.ensemble.extend(map(model, inversion.ensemble[:_MOST_MODELS]))
    if isinstance(source, sitefx.VsSection):
        _add_positions(result, source)
    if isinstance(picks := getattr(source, "breaks", source), sitefx.FirstBreaks):
        for row in zip(picks.source, picks.receiver, picks.time, picks.error, strict=True):
            result.first_breaks.add(source=row[0], receiver=row[1], time=row[2], error=row[3])
    result.stored = as_text(source) if with_stored else ""
    return result
