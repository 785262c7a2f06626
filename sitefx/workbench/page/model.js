// A profile to drag, whose exact curves follow over the data.
import { button, card, check, failure, fill, h, input, legend, notes, number, parsed, removal, rounded, row, select, table } from "./dom.js";
import { drawLog, logKey } from "./log.js";
import { COLOURS, Plot, extent, frequencyAxis } from "./plot.js";
import { curveRows, exportButtons } from "./saving.js";
import { settingsOf } from "./settings.js";
import { ask, edit, say, store, turns } from "./store.js";

const [THICKNESS, VS, VP, DENSITY] = [0, 1, 2, 3];
const [THINNEST, SLOWEST, REACH] = [0.1, 30, 9]; // in m, m/s and pixels
const WAVES = { rayleigh: [COLOURS.ink, COLOURS.orange], love: [COLOURS.green, COLOURS.purple] }; // data, model

export function modelView() {
  const [stage, side, figures] = [h(".stage.split"), h("aside.card"), h("div")];
  let [data, layers, predicted, axes, lit] = [null, null, null, null, null];
  let [current, shownSite] = [0, null];
  const bases = () => layers.slice(0, -1).map((_, i) => layers.slice(0, i + 1).reduce((sum, layer) => sum + layer[THICKNESS], 0));
  const save = () => edit((site) => (site.layers = structuredClone(layers)));
  // On the site's own layers, which may be ahead of those that are drawn.
  const editLayers = (change) =>
    edit((site) => {
      if (!site.layers.length) site.layers = structuredClone(layers);
      change(site.layers, site);
    });

  // One request at a time, always for the newest layers.
  let [isAsking, isStale] = [false, false];
  async function follow() {
    profile.draw();
    isStale = true;
    if (isAsking) return;
    isAsking = true;
    while (isStale) {
      isStale = false;
      try {
        predicted = await ask("predict", { site: shownSite, layers });
        drawCurves();
      } catch (error) {
        say(error.message, true);
      }
    }
    isAsking = false;
  }

  // A Vp that was typed keeps its ratio to Vs.
  function setVs(index, value, from = layers[index]) {
    const vs = Math.round(Math.max(value, SLOWEST));
    layers[index] = Object.assign([...from], { [VS]: vs, [VP]: from[VP] && Math.round((from[VP] * vs) / from[VS]) });
  }

  // The interfaces above and below stay where they are.
  function setBase(index, depth) {
    const all = [0, ...bases(), Infinity];
    const base = Math.min(Math.max(depth, all[index] + THINNEST), all[index + 2] - THINNEST);
    layers[index][THICKNESS] = rounded(base - all[index]);
    if (index + 2 < layers.length) layers[index + 1][THICKNESS] = rounded(all[index + 2] - base);
  }

  function handleAt(at) {
    const depths = [0, ...bases(), Infinity];
    const index = depths.findIndex((depth) => depth > at.y) - 1;
    const base = bases().findIndex((depth) => Math.abs(profile.y(depth) - at.py) < REACH / 2);
    if (base >= 0) return { index: base, isBase: true };
    return index >= 0 && Math.abs(profile.x(layers[index][VS]) - at.px) < REACH ? { index, isBase: false } : null;
  }

  function paintProfile(plot) {
    if (!layers) return;
    plot.frame({ range: [0, axes.vs], label: "Vs (m/s)" }, { range: [axes.depth, 0], label: "Depth (m)" });
    const depths = [0, ...bases(), 10 * axes.depth];
    const [xs, ys] = [layers.flatMap((layer) => [layer[VS], layer[VS]]), layers.flatMap((_, i) => [depths[i], depths[i + 1]])];
    plot.between([xs, ys], [[0, 0], [0, depths.at(-1)]], "#d4611c14");
    bases().forEach((depth, i) => plot.line([0, axes.vs], [depth, depth], lit?.isBase && lit.index === i ? COLOURS.orange : COLOURS.grey, 1, [5, 4]));
    for (const table of [store.state.site?.inversion.water_table ?? []].flat()) plot.line([0, axes.vs], [table, table], COLOURS.blue, 1.5, [2, 3]);
    if (data.log) drawLog(plot, data.log);
    plot.line(xs, ys, COLOURS.orange, 2.5);
    layers.forEach((layer, i) => {
      const middle = (depths[i] + Math.min(depths[i + 1], axes.depth)) / 2;
      plot.dot(layer[VS], middle, i === current ? COLOURS.orange : "#fff", COLOURS.orange, 5.5, 2);
      if (i === current || layers.length < 9) plot.text(number(layer[VS]), plot.x(layer[VS]) + 11, plot.y(middle), { align: "left", halo: true, colour: COLOURS.ink });
    });
  }

  let saving = null;
  const profile = new Plot("Profile", paintProfile, {
    hover(at) {
      lit = layers && at && handleAt(at);
      profile.canvas.style.cursor = lit ? (lit.isBase ? "ns-resize" : "ew-resize") : "";
      profile.draw();
    },
    grab(start) {
      const handle = handleAt(start);
      if (!handle) return null;
      const before = [...layers[handle.index]];
      choose(handle.index);
      const move = (at) => {
        if (handle.isBase) setBase(handle.index, at.y);
        else setVs(handle.index, at.x, before);
        follow();
      };
      return { move, drop: save };
    },
    key({ key, shiftKey }) {
      const [across, down] = [{ ArrowLeft: -1, ArrowRight: 1 }[key], { ArrowUp: -1, ArrowDown: 1 }[key]];
      if (!across && !down) return false;
      if (down && !shiftKey) {
        choose(Math.min(Math.max(current + down, 0), layers.length - 1));
        return true;
      }
      if (across) setVs(current, layers[current][VS] + across * Math.max(1, 0.02 * layers[current][VS]));
      else if (current < layers.length - 1) setBase(current, bases()[current] + 0.04 * down * layers[current][THICKNESS]);
      follow();
      clearTimeout(saving);
      saving = setTimeout(save, 300);
      return true;
    },
    numbers: () => [["Thickness (m)", "Vs (m/s)", "Vp (m/s)", "Density (kg/m3)"], ...layers.map((layer, i) => [layer[THICKNESS], layer[VS], predicted.vp[i], predicted.density[i]])],
  });

  const hv = new Plot("H/V of the model", (plot) => {
    if (!predicted) return;
    const levels = data.hv ? extent([data.hv.low, data.hv.high], 1.8) : [0.7, 20];
    plot.frame(frequencyAxis(extent([predicted.hv.frequency])), { range: levels, log: true, label: "H/V (total)" });
    if (data.hv) plot.observed(data.hv);
    plot.line(predicted.hv.frequency, predicted.hv.value, COLOURS.orange, 2.2);
  }, { numbers: () => curveRows([{ name: "Model", ...predicted.hv }, ...(data.hv ? [{ name: "Observed", ...data.hv }] : [])], ["Frequency (Hz)", "H/V"]) });

  const modeRows = ({ frequency, modes }) => curveRows(modes.map(({ wave, mode, value }) => ({ name: `${wave} ${mode}`, frequency, value })), ["Frequency (Hz)", "Phase velocity (m/s)"]);
  const dispersion = new Plot("Dispersion of the model", (plot) => {
    if (!predicted) return;
    const { frequency, modes } = predicted.dispersion;
    const range = data.dispersion.length ? extent(data.dispersion.map((curve) => curve.value), 1.35) : [0, axes.vs];
    plot.frame(frequencyAxis(extent([frequency])), { range, label: "Phase velocity (m/s)" });
    for (const curve of data.dispersion) curve.frequency.forEach((_, i) => plot.point(curve, i, WAVES[curve.wave][0], curve.isInDoubt));
    for (const { wave, mode, value } of modes) if (!mode || wave === "rayleigh") plot.line(frequency, value, WAVES[wave][1], mode ? 1 : 2.2, mode ? [5, 3] : []);
  }, { numbers: () => modeRows(predicted.dispersion) });

  function drawCurves() {
    hv.draw();
    dispersion.draw();
    const misfit = predicted.hv.misfit;
    fill(figures, h(".figure", { id: "vs30" }, `${number(predicted.vs30)} m/s `, h("small", {}, "Vs30")), h("p.hint", {}, misfit !== null && `It misses the H/V by ${Math.round(100 * Math.expm1(misfit))}% (RMS). `, "This is one trial model; only an inversion gives the uncertainty."));
  }

  function layerRow(layer, index) {
    const isLast = index === layers.length - 1;
    const cell = (column, name, placeholder) =>
      input(`${name} of layer ${index + 1}`, layer[column], (text) => editLayers((own) => (own[index][column] = parsed(text))), placeholder && number(placeholder));
    // The half-space never goes, whatever was asked for before this.
    const remove = () => editLayers((own) => own.length === layers.length && own.splice(index, 1));
    const cells = [
      isLast ? h("span.hint", {}, "half-space") : cell(THICKNESS, "Thickness"),
      cell(VS, "Vs"),
      cell(VP, "Vp", predicted.vp[index]),
      cell(DENSITY, "Density", predicted.density[index]),
      !isLast && layers.length > 2 && removal("×", remove, `Remove layer ${index + 1}`),
    ];
    const element = row(cells, index === current ? ".chosen" : "");
    for (const type of ["focusin", "pointerdown"]) element.addEventListener(type, () => choose(index));
    return element;
  }

  function choose(index) {
    current = index;
    side.querySelectorAll(".layers tbody tr").forEach((each, i) => each.classList.toggle("chosen", i === index));
    splitting.textContent = index < layers.length - 1 ? `Split layer ${index + 1}` : "Add a layer over the half-space";
    profile.draw();
  }

  const splitting = button("", () => {
    const index = current;
    return editLayers((own) => {
      const thickness = rounded(index < own.length - 1 ? own[index][THICKNESS] / 2 : Math.max(0.3 * (bases().at(-1) ?? 0), 2));
      own.splice(index, 0, own[index].with(THICKNESS, thickness));
      if (index + 2 < own.length) own[index + 1][THICKNESS] = thickness;
    });
  });

  function logControls({ borehole }) {
    if (!borehole) return h("p.hint", {}, "Drop an AGS4 file, or a table of a log, on the page to see it beside the model.");
    const roles = [["borehole", "Used in the inversion"], ["compare_with", "Only drawn, to compare"]];
    return [data.log && [h("p.hint", { id: "log" }, data.log.summary), logKey(data.log)], select("The borehole's part", roles, borehole.role, (role) => edit((site) => (site.borehole.role = role)))];
  }

  const key = h("span");
  const cards = [
    card("Profile", "Drag a velocity or an interface. Keys: the arrows, and Shift with ↑ ↓.", profile.element),
    h(".stage", {}, card("Full-wave H/V", legend({ "Observed, as a diffuse field": COLOURS.ink, Model: COLOURS.orange }), hv.element), card("Dispersion", key, dispersion.element)),
  ];

  const takeTurn = turns();
  async function update() {
    const [{ site, name, survey, revision }, callInTurn] = [store.state, takeTurn()];
    const outcome = await callInTurn("model", { site: name });
    if (!outcome || revision !== store.state.revision || name !== store.state.name) return;
    const afresh = site.layers.length > 0 && button("Start afresh", () => edit((each) => Object.assign(each, { layers: [], start_from_layers: false })));
    if (outcome.error) {
      fill(side, h(".row", {}, afresh));
      return fill(stage, failure("This model has no curves", outcome.error));
    }
    ({ data, layers, predicted } = outcome.answer);
    if (name !== shownSite) [shownSite, axes, current] = [name, null, 0];
    current = Math.min(current, layers.length - 1);
    const [vs, depth] = [extent([layers.map((layer) => layer[VS])])[1], Math.max(bases().at(-1) ?? 0, data.log?.bottom ?? 0, 5)];
    const fits = (end, value) => end > 1.1 * value && end < 2.5 * value;
    axes = { vs: fits(axes?.vs, vs) ? axes.vs : 1.4 * vs, depth: fits(axes?.depth, depth) ? axes.depth : 1.5 * depth };
    const hasLove = predicted.dispersion.modes.some((each) => each.wave === "love");
    fill(key, legend({ Rayleigh: COLOURS.ink, "Its modes": COLOURS.orange, ...(hasLove && { Love: COLOURS.green, "Its fundamental": COLOURS.purple }) }));
    if (!cards[0].isConnected) fill(stage, cards);
    fill(
      side,
      h("h2", {}, "Trial model"),
      figures,
      data.notices.length > 0 && h("div", { id: "notices" }, h("p.flag", {}, "These are missing from the plots:"), notes(data.notices)),
      table(".layers", ["Thickness (m)", "Vs (m/s)", "Vp (m/s)", "Density (kg/m³)", ""], layers.map(layerRow)),
      h("p.hint", {}, "Grey values follow Vs and the water table, unless you type over them."),
      h(".row", {}, splitting, afresh),
      exportButtons("Save the model as", { what: "model", layers }, { CSV: ".csv", Geopsy: ".model" }),
      !survey && [
        check("Start the inversion from this model", site.start_from_layers, (is) => editLayers((_, each) => (each.start_from_layers = is))),
        h("p.hint", {}, "The inversion then stays near it, and takes its velocity scale on trust. Tick this only for velocities that were measured."),
      ],
      (!survey || site.invert) && [h("h2", {}, "What is known"), settingsOf("inversion").range("Water table (m)", "water_table")],
      (!survey || site.borehole) && [h("h2", {}, "Borehole"), logControls(site)],
    );
    choose(current);
    drawCurves();
  }

  return { stage, side, update };
}
