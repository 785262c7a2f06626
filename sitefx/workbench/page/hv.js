// The traces and their windows, linked to the windows' curves.
import { button, card, empty, failure, fill, h, legend, link, notes, number, rounded, row, table } from "./dom.js";
import { COLOURS, Plot, extent, frequencyAxis, unpacked } from "./plot.js";
import { curveRows, exportButtons } from "./saving.js";
import { settingsOf, siteFlag } from "./settings.js";
import { joined, without } from "./spans.js";
import { act, assign, call, say, store, turns } from "./store.js";

const MOST_CURVES = 150;
const HINT = "Click or drag to reject or restore windows; scroll to zoom. Keys: ← → and Space.";
const [KEPT, BY_RULE, BY_HAND] = ["#7fa9d1", "#c9a227", COLOURS.orange];
const colourOf = (rule) => (rule === "hand" ? BY_HAND : rule ? BY_RULE : KEPT);
const TIME_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600];

function clock(seconds) {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => String(Math.floor(part)).padStart(2, "0"));
  return parts.join(":").replace(/^0/, "");
}

let areCriteriaOpen = false;

export function hvView() {
  const [stage, side] = [h(".stage.hv"), h("aside.card")];
  const pointed = h("span.line", { role: "status" });
  let [data, windows, samples, span] = [null, null, null, null];
  let [cursor, dragSets, shownSite] = [null, "band", null];
  const settings = () => settingsOf("hv");
  const isFitted = () => !store.state.survey || store.state.site.invert;
  const whole = () => [windows.start[0], windows.start.at(-1) + windows.length];

  function curveOf(index) {
    const [size, [low, high]] = [windows.frequency.length, windows.range];
    return Array.from(windows.levels.subarray(index * size, (index + 1) * size), (level) => (level ? low * (high / low) ** ((level - 1) / 254) : null));
  }

  function windowAt(time) {
    const apart = windows.start.map((start) => Math.abs(start + windows.length / 2 - time));
    const nearest = apart.indexOf(apart.reduce((a, b) => Math.min(a, b)));
    return apart[nearest] <= windows.length / 2 + 1e-3 ? nearest : null;
  }

  function point(index) {
    if (index === cursor) return;
    cursor = index;
    redraw("drawOverlay");
  }

  function setWindows(first, last, isKept) {
    const times = [windows.start[first], rounded(windows.start[last] + windows.length, 9)];
    const rules = data.rejectedBy.slice(first, last + 1);
    if (isKept && rules.every((rule) => rule === "flat")) return say("A channel drops out in this window, so it has no H/V.");
    return settings().change((options) => {
      assign(options, "reject_times", (isKept ? without : joined)(options.reject_times, times));
      if (!isKept) assign(options, "keep_times", without(options.keep_times, times));
      else if (rules.some((rule) => rule && rule !== "hand")) assign(options, "keep_times", joined(options.keep_times, times));
    });
  }

  const toggle = (index) => index !== null && setWindows(index, index, Boolean(data.rejectedBy[index]));

  async function zoom(factor, about = (span[0] + span[1]) / 2) {
    const [first, last] = whole();
    const length = Math.min(Math.max((span[1] - span[0]) * factor, windows.length / 10), last - first);
    const start = Math.min(Math.max(about - ((about - span[0]) / (span[1] - span[0])) * length, first), last - length);
    span = [start, start + length];
    traces.draw();
    await loadTraces();
  }

  let isLoading = false;
  async function loadTraces() {
    if (isLoading) return;
    isLoading = true;
    try {
      while (windows && (samples?.of !== windows || samples.start !== span[0] || samples.end !== span[1])) {
        samples = { of: windows, ...(await call("traces", { site: shownSite, start: span[0], end: span[1] })) };
      }
      traces.draw();
    } catch (error) {
      say(error.message, true);
    }
    isLoading = false;
  }

  function paintTraces(plot) {
    if (!data || !windows) return;
    plot.frame({ range: span, label: `Time after ${windows.origin} UTC`, format: clock, steps: TIME_STEPS }, { range: [3, 0] });
    const isSparse = plot.x(windows.length) - plot.x(0) > 6;
    windows.start.forEach((start, i) => {
      if (data.rejectedBy[i]) plot.shade(start, start + windows.length, `${colourOf(data.rejectedBy[i])}55`);
      else if (isSparse && i % 2) plot.shade(start, start + windows.length, "#1f5f9e10");
    });
    (samples?.of === windows ? samples.channels : []).forEach((channel, place) => {
      const [low, high, c] = [unpacked(channel.low), unpacked(channel.high), plot.context];
      const [left, width] = [plot.x(samples.start), (plot.x(samples.end) - plot.x(samples.start)) / low.length];
      c.fillStyle = "#33465c";
      low.forEach((level, i) => {
        // On whole pixels, which fill many times faster.
        const [top, bottom] = [high[i], level].map((each) => Math.round(plot.y(place + 1 - each / 255)));
        if (level) c.fillRect(Math.floor(left + i * width), top, Math.ceil(width), Math.max(bottom - top, 1));
      });
      plot.text(channel.id, plot.box.left + 6, plot.y(place) + 9, { align: "left", halo: true, colour: COLOURS.ink });
    });
  }

  const traces = new Plot("Traces and windows", paintTraces, {
    cursor: (plot) => cursor !== null && plot.shade(windows.start[cursor], windows.start[cursor] + windows.length, "#1d6f4238"),
    hover: (at) => data && point(at && windowAt(at.x)),
    click: (at) => toggle(windowAt(at.x)),
    select(from, to) {
      const touched = windows.start.flatMap((start, i) => (start < to.x && start + windows.length > from.x ? [i] : []));
      if (touched.length) setWindows(touched[0], touched.at(-1), from.shift || touched.every((i) => data.rejectedBy[i]));
    },
    wheel: (at, delta) => zoom(delta > 0 ? 1.4 : 1 / 1.4, at.x),
    key({ key, shiftKey }) {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key] * (shiftKey ? 10 : 1);
      if (step) {
        point(Math.min(Math.max(cursor === null ? 0 : cursor + step, 0), windows.start.length - 1));
        const [middle, half] = [windows.start[cursor] + windows.length / 2, (span[1] - span[0]) / 2];
        if (middle < span[0] || middle > span[1]) {
          span = [middle - half, middle + half];
          zoom(1);
        }
      } else if (key === " " || key === "Enter") toggle(cursor);
      else if ("+=-".includes(key)) zoom(key === "-" ? 2 : 0.5, cursor === null ? undefined : windows.start[cursor]);
      else return false;
      return true;
    },
  });

  // Of a long record, some of the kept and some of the rejected.
  function drawnWindows() {
    if (!windows) return [];
    const some = (list, most) => list.filter((_, i) => i % Math.ceil(list.length / most) === 0);
    const indices = [...windows.start.keys()];
    return [...some(indices.filter((i) => data.rejectedBy[i]), MOST_CURVES / 3), ...some(indices.filter((i) => !data.rejectedBy[i]), MOST_CURVES)];
  }

  function paintCurves(plot) {
    if (!data) return;
    const { mean } = data;
    const [ends, levels] = [extent([mean.frequency]), extent([mean.low, mean.high], 1.5)];
    plot.frame(frequencyAxis(ends), { range: [Math.min(levels[0], 0.5), Math.max(levels[1], 5)], log: true, label: "H/V" });
    for (const i of drawnWindows()) plot.line(windows.frequency, curveOf(i), `${colourOf(data.rejectedBy[i])}${data.rejectedBy[i] ? "b0" : "70"}`, 1);
    const fitted = store.state.site?.inversion.fit_band ?? data.believed ?? ends;
    for (const [from, to] of [[ends[0], fitted[0]], [fitted[1], ends[1]]]) if (from < to) plot.shade(from, to, "#dfe3e8a8");
    if (data.spread?.[0]) plot.shade(...data.spread, "#1f5f9e1c");
    for (const end of store.state.site?.hv.band ?? []) plot.line([end, end], [1e-3, 1e4], COLOURS.purple, 1.5, [6, 4]);
    for (const edge of [mean.low, mean.high]) plot.line(mean.frequency, edge, COLOURS.ink, 1);
    const isSound = data.isReliable !== false;
    plot.line(mean.frequency, mean.value, isSound ? COLOURS.ink : COLOURS.red, 2.4, isSound ? [] : [7, 5]);
    const warning = !isSound ? "Unreliable, by SESAME's criteria" : data.doubt;
    if (warning) plot.text(warning, plot.box.right - 10, plot.box.top + 14, { align: "right", halo: true, colour: COLOURS.red });
    for (const peak of peaks()) {
      plot.dot(peak.frequency, peak.amplitude, peak.isChosen ? COLOURS.blue : "#fff", peak.isChosen ? "#fff" : COLOURS.ink, 6, 1.5);
      if (!peak.isChosen) continue;
      plot.line([peak.frequency, peak.frequency], [1e-3, peak.amplitude], COLOURS.blue, 1);
      plot.text(`f0 = ${number(peak.frequency)} Hz`, plot.x(peak.frequency) + 6, plot.box.bottom - 12, { align: "left", colour: COLOURS.blue, halo: true });
    }
  }

  function curveNear(at) {
    if (!windows) return null;
    const column = windows.frequency.findIndex((frequency) => frequency >= at.x);
    const [size, [low, high]] = [windows.frequency.length, windows.range];
    const apart = (i) => Math.abs(curves.y(low * (high / low) ** ((windows.levels[i * size + column] - 1) / 254)) - at.py);
    return drawnWindows().reduce((best, i) => (apart(i) < (best === null ? 6 : apart(best)) ? i : best), null);
  }

  const peaks = () => data.peaks ?? (data.f0 ? [{ frequency: data.f0, amplitude: data.a0, isChosen: true }] : []);
  const peakNear = (at) => data.peaks?.find((peak) => curves.distance(at, peak.frequency, peak.amplitude) < 11);
  const choose = (peak) => settings().set("band", peak.band);
  const curves = new Plot("H/V curves", paintCurves, {
    cursor: (plot) => cursor !== null && plot.line(windows.frequency, curveOf(cursor), COLOURS.green, 2.2),
    hover: (at) => data && point(at && !peakNear(at) ? curveNear(at) : null),
    click: (at) => (peakNear(at) ? choose(peakNear(at)) : toggle(curveNear(at))),
    select: (from, to) => settingsOf(dragSets === "band" ? "hv" : "inversion").set(dragSets, [rounded(from.x), rounded(to.x)]),
    numbers: () => curveRows([data.mean], ["Frequency (Hz)", "H/V"]),
  });

  function redraw(how = "draw") {
    const rule = data?.rejectedBy?.[cursor];
    pointed.textContent = cursor === null ? HINT : `Window ${cursor + 1}, from ${clock(windows.start[cursor])}: ${rule ? `rejected by ${rule}` : "kept"}`;
    traces[how]();
    curves[how]();
  }

  const modes = h(".row");
  function drawModes() {
    const mode = (text, name) => button(text, () => ((dragSets = name), drawModes()), { "aria-pressed": String(dragSets === name) });
    fill(modes, h("span.hint", {}, "A drag sets"), mode("where f0 is sought", "band"), isFitted() && mode("the band to fit", "fit_band"));
  }
  const zooms = [["+", 0.5, "Zoom in"], ["−", 2, "Zoom out"]].map(([text, factor, label]) => button(text, () => zoom(factor), { "aria-label": label }));
  const cards = [
    card("Traces", pointed, zooms, traces.element),
    card("H/V", legend({ Mean: COLOURS.ink, Kept: KEPT, "Rejected by a rule": BY_RULE, "By hand": BY_HAND, "Not fitted": "#d3d8de", "Spread of f0": "#c5d8ea" }), modes, curves.element),
  ];

  function drawSide() {
    const own = settings();
    const ends = data ? extent([data.mean.frequency]).map((end) => rounded(end)) : [0, 50];
    const isEdited = own.values.reject_times || own.values.keep_times;
    const peakRow = (peak) =>
      row([number(peak.frequency), number(peak.amplitude, 2), peak.kind + (peak.isClear ? ", clear" : ""), peak.isChosen ? h("b", {}, "f0") : button("Use", () => choose(peak), { "aria-label": `Use the peak at ${number(peak.frequency)} Hz` }, ".small")], peak.isChosen ? ".chosen" : "");
    const criterion = (each) =>
      row([each.description, `${number(each.value)} ${each.relation} ${number(each.threshold)}`, h(each.passed ? "span.good" : "b.flag", {}, each.passed ? "passes" : "fails")]);
    const [first, ...more] = data?.files ?? [];
    const hasRecord = store.state.site.record || store.state.site.arrays.length > 0;
    fill(
      side,
      data && [
        h("h2", {}, `Resonance at ${data.station || store.state.name}`),
        h(data.isReliable === false ? ".figure.unsound" : ".figure", { id: "f0" }, data.f0 ? [`${number(data.f0)} Hz `, h("small", {}, `amplitude ${number(data.a0, 2)}`)] : "No peak"),
        data.doubt && h("p.flag", {}, data.doubt),
        data.spread?.[0] && h("p", { id: "spread" }, `The windows' peaks spread from ${number(data.spread[0])} to ${number(data.spread[1])} Hz, by one deviation.`),
        data.criteria &&
          h("details", { id: "sesame", open: areCriteriaOpen, ontoggle: (event) => (areCriteriaOpen = event.target.open) }, h(data.isReliable && data.isClear ? "summary" : "summary.flag", {}, `SESAME: ${data.verdict}`), table(".criteria", ["Criterion", "", ""], data.criteria.map(criterion))),
        h("p.hint", { id: "file", title: data.files.join(", ") }, more.length > 2 ? `${first}, and ${more.length} more` : data.files.join(", ")),
        data.kept && h("p.hint", { id: "kept" }, data.kept.replace("sta-lta", "STA/LTA")),
        data.peaks?.length > 0 && table("", ["Hz", "H/V", "Kind", ""], data.peaks.map(peakRow)),
        notes(data.warnings),
        exportButtons("Save the curve as", { what: "hv" }, { CSV: ".csv", Geopsy: ".hv" }),
      ],
      h("h2", {}, "Bands (Hz)"),
      own.range("Seek f0", "band", ends),
      isFitted() && settingsOf("inversion").range("Fit", "fit_band", data?.believed?.map((end) => rounded(end)) ?? ends, "By default, the band that can be believed."),
      !store.state.survey && siteFlag("Fit H/V in the inversion", "fit_hv"),
      hasRecord && [
        h("h2", {}, "Processing"),
        own.number("Window (s)", "window"),
        own.number("Overlap", "overlap"),
        own.number("Smoothing b", "bandwidth", 40),
        own.choice("Horizontals", "horizontal", [[null, "Quadratic mean"], ["geometric-mean", "Geometric mean"], ["total", "Total"]]),
        own.choice("Rejection", "reject", [[null, "Transients"], ["auto,peak", "Also stray peaks"], ["none", "None"]]),
        own.number("Largest STA/LTA", "max_sta_lta"),
        own.text("Channels", "channels", "such as EH?"),
        own.flag("Leave machines in", "keep_machines"),
        own.flag("Average recordings that differ", "average_recordings"),
        h(
          ".row",
          {},
          isEdited && button("Clear the edits of windows", () => own.change((options) => ["reject_times", "keep_times"].forEach((name) => delete options[name]))),
          !store.state.survey && store.state.names.length > 1 && button("Process all sites like this", () => act("share", { site: store.state.name })),
        ),
      ],
    );
  }

  const takeTurn = turns();
  async function update() {
    const [{ site, name }, callInTurn] = [store.state, takeTurn()];
    if (!site.record && !site.arrays.length && !site.curves.length) {
      data = null;
      fill(stage, empty("No noise record", "Drop a three-component record, an array or a curve of H/V on the page.", link("Choose files", "#files")));
      return fill(side);
    }
    if (!stage.firstChild) fill(stage, empty("Measuring…", "The first run on a computer also compiles the solvers."));
    const outcome = await callInTurn("hv", { site: name, scan: name === shownSite ? data?.scan : null });
    if (!outcome || name !== store.state.name) return;
    [data, shownSite] = [outcome.answer ?? null, name];
    if (!data) {
      fill(stage, failure("There is no H/V", outcome.error));
      return drawSide();
    }
    const isNew = Boolean(data.windows);
    if (isNew) {
      windows = { ...data.windows, levels: unpacked(data.windows.values) };
      [span, samples, cursor] = [whole(), null, null];
    } else if (!data.scan) [windows, cursor] = [null, null];
    stage.classList.toggle("hv", Boolean(windows));
    if (!cards[1].isConnected || cards[0].isConnected !== Boolean(windows)) fill(stage, windows ? cards : cards[1]);
    drawModes();
    drawSide();
    redraw();
    if (isNew) await loadTraces();
  }

  return { stage, side, update };
}
