// The image, curves and layout of one array, one line of shots, or one file of curves.
import { button, card, check, empty, failure, fill, h, legend, link, notes, number, row, select, sentence, table } from "./dom.js";
import { layoutCard } from "./layout.js";
import { EDITS, isOnCurve, isPlaced, isTrimmed, marksWith, middleOf, place, trim, unplace } from "./picks.js";
import { COLOURS, Plot, bitmapOf, extent, frequencyAxis, unpacked } from "./plot.js";
import { curveRows, exportButtons } from "./saving.js";
import { numbers, settingsOf } from "./settings.js";
import { assign, call, edit, say, store, turns } from "./store.js";

const MODES = [[null, "In doubt"], [0, "Fundamental"], [1, "Mode 1"], [2, "Mode 2"], [3, "Mode 3"], [-1, "No mode"]];
const NOUNS = { arrays: "Array", shots: "Shots", curves: "Curves" };
const PLACED = "#e39b1b";
const colourOf = (curve) => (curve.mode > 0 ? COLOURS.purple : curve.wave === "love" ? COLOURS.green : COLOURS.ink);

function powerColour(level) {
  const share = (level / 255) ** 1.5;
  return level ? [250 - 185 * share, 252 - 112 * share, 255 - 50 * share, 255] : [226, 230, 234, 255];
}

const sourcesOf = (site) => Object.entries(NOUNS).flatMap(([part, noun]) => site[part].map((_, index) => ({ part, index, name: site[part].length > 1 ? `${noun} ${index + 1}` : noun })));

export function dispersionView() {
  const [stage, side, tools, key] = [h(".stage.dispersion"), h("aside.card"), h(".row"), h("span")];
  let [data, source, shown, bitmap, shownSite] = [null, null, 0, null, null];
  let cursor = null; // a curve and one of its points
  let clicked = null; // a place on the image, away from any curve
  let moved = null; // a point while it is dragged
  let question = null; // a mark that waits for an answer
  const settings = () => settingsOf(source.part, source.index);
  const values = () => store.state.site?.[source.part][source.index]?.options ?? {};
  const velocities = () => data.curves.filter((curve) => curve.isVelocity);
  const request = (changes) => ({ site: store.state.name, part: source.part, index: source.index, changes });

  // A change that cannot be drawn is refused here, and one that unseats the fundamental mode is asked about.
  async function mark(curve, mode) {
    const [ridges, main] = [marksWith(values(), curve, mode), data.curves.find((each) => each.name === "Fundamental")];
    const save = () => ((clicked = cursor = question = null), settings().set("ridges", ridges));
    try {
      const after = (await call("dispersion", request({ ridges }))).curves.find((each) => each.name === "Fundamental");
      if (mode !== 0 || !main || main === curve || (after && isOnCurve(after, middleOf(main)))) return save();
      question = { save, ridges: [curve, main].map((each) => middleOf(each)) };
    } catch (error) {
      say(error.message, true);
    }
    return redraw();
  }

  function touch(curve, i) {
    return settings().change((options) => (isPlaced(options, curve, i) ? unplace(options, curve, i) : trim(options, curve, [i], isTrimmed(options, curve, i))));
  }

  function move(curve, i, velocity) {
    if (curve.mode === null) return say("Choose this ridge's mode in the table first, and its points can then be moved.");
    return settings().change((options) => {
      const wasPlaced = isPlaced(options, curve, i);
      unplace(options, curve, i);
      // Only the first ridge of a mode takes points, so on another the measured one must go.
      if (!wasPlaced && curve.trim === "trim_ridges" && data.curves.find((each) => each.mode === curve.mode) !== curve) trim(options, curve, [i], false);
      place(options, curve, curve.frequency[i], velocity);
    });
  }

  function drawCurves(plot, curves) {
    for (const curve of curves) {
      curve.frequency.forEach((_, i) => {
        const isOut = isTrimmed(values(), curve, i);
        plot.point(curve, i, isOut ? COLOURS.orange : colourOf(curve), isOut || curve.mode === null);
        if (isPlaced(values(), curve, i)) plot.dot(curve.frequency[i], curve.value[i], colourOf(curve), PLACED, 4.5, 2);
      });
      if (curve.name.startsWith("Ridge")) plot.text(curve.name, plot.x(curve.frequency[0]), plot.y(curve.high[0]) - 11, { halo: true, colour: COLOURS.ink });
    }
    if (curves.includes(cursor?.curve)) plot.dot(cursor.curve.frequency[cursor.i], moved ?? cursor.curve.value[cursor.i], "#0000", PLACED, 8, 2.5);
  }

  // `curves` gives those that the plot shows.
  function editablePlot(name, paint, curves) {
    function pointNear(at) {
      const all = curves().flatMap((curve) => curve.frequency.map((f, i) => ({ curve, i, distance: plot.distance(at, f, curve.value[i]) })));
      return all.reduce((best, each) => (each.distance < (best?.distance ?? 8) ? each : best), null);
    }
    const plot = new Plot(name, () => data && paint(plot), {
      isBox: true,
      grab(at) {
        const point = pointNear(at);
        if (!point) return null;
        [cursor, clicked] = [point, null];
        const click = () => touch(point.curve, point.i);
        const follow = (to) => point.curve.points && ((moved = to.y), plot.draw());
        const drop = () => {
          if (moved) move(point.curve, point.i, moved);
          moved = null;
          plot.draw();
        };
        return { click, move: follow, drop };
      },
      click(at) {
        [cursor, question, clicked] = [null, null, plot === picture && data.images.length ? at : null];
        redraw();
      },
      select(from, to) {
        const [low, high] = extent([[from.y, to.y]]);
        const boxed = curves().map((curve) => [curve, curve.frequency.flatMap((f, i) => (f >= from.x && f <= to.x && curve.value[i] >= low && curve.value[i] <= high ? [i] : []))]).filter(([, points]) => points.length);
        const isKept = from.shift || boxed.every(([curve, points]) => points.every((i) => isTrimmed(values(), curve, i)));
        const change = (options) => boxed.forEach(([curve, points]) => (curve.trim ? trim(options, curve, points, isKept) : points.forEach((i) => unplace(options, curve, i))));
        if (boxed.length) settings().change(change);
      },
      key({ key: pressed, shiftKey }) {
        const [own, step] = [curves(), { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [1, 0], ArrowDown: [-1, 0] }[pressed]];
        const isHere = own.includes(cursor?.curve);
        if (step?.[0] && shiftKey && isHere && cursor.curve.points) move(cursor.curve, cursor.i, cursor.curve.value[cursor.i] * (1 + 0.01 * step[0]));
        else if (step && own.length) {
          const curve = isHere ? own.at((own.indexOf(cursor.curve) + step[0]) % own.length) : own[0];
          [cursor, clicked] = [{ curve, i: Math.min(Math.max(isHere ? cursor.i + step[1] : 0, 0), curve.frequency.length - 1) }, null];
          redraw();
        } else if (isHere && (pressed === " " || pressed === "Enter")) touch(cursor.curve, cursor.i);
        else return false;
        return true;
      },
      numbers() {
        const kept = curves().map((curve) => ({ ...curve, value: curve.value.map((value, i) => (isTrimmed(values(), curve, i) ? null : value)) }));
        return curveRows(kept, plot === picture ? ["Frequency (Hz)", "Velocity (m/s)"] : kept[0].axes);
      },
    });
    return plot;
  }

  function frameOf(plot, curves, label) {
    const all = (name) => curves.map((curve) => curve[name]);
    plot.frame({ ...frequencyAxis(extent(all("frequency"), 1.1)), label: curves[0]?.axes[0] }, { range: extent([...all("low"), ...all("high")], 1.15), label });
  }

  function paintPicture(plot) {
    const image = data.images[shown];
    if (image) {
      plot.frame(frequencyAxis(image.frequency), { range: image.velocity, label: "Phase velocity (m/s)" });
      const { left, top, right, bottom } = plot.box;
      plot.context.drawImage(bitmap, 0.5, 0.5, bitmap.width - 1, bitmap.height - 1, left, top, right - left, bottom - top);
    } else frameOf(plot, velocities(), "Velocity (m/s)");
    drawCurves(plot, velocities());
    for (const [f, v, mode] of values().ridges ?? []) if (mode < 0) plot.text("✕ no mode", plot.x(f), plot.y(v), { halo: true, colour: COLOURS.red });
    for (const [x, y] of question?.ridges ?? (clicked ? [[clicked.x, clicked.y]] : [])) plot.dot(x, y, "#0000", PLACED, 8, 2.5);
  }

  const others = () => data.curves.filter((curve) => !curve.isVelocity);
  const picture = editablePlot("Dispersion image and curves", paintPicture, velocities);
  const other = editablePlot("Other curves", (plot) => (frameOf(plot, others(), others()[0]?.axes[1]), drawCurves(plot, others())), others);
  const [layout, otherName] = [layoutCard(settings), h("span")];
  const [pictureCard, otherCard, column] = [card("Dispersion", key, tools, picture.element), card(otherName, "", other.element), h(".stage")];

  // What a click on the image, away from any curve, can be.
  function placeControls() {
    if (!clicked) return h("p.hint", {}, data.images.length ? "Click the image elsewhere to place a point, or to pick another ridge." : "");
    const waves = source.part === "shots" ? [{ name: "", points: "points", trim: "trim" }] : data.curves.filter((curve) => curve.trim && curve.points);
    const { x, y } = clicked;
    const placing = (wave) => (mode) => ((clicked = null), settings().change((options) => place(options, { ...wave, mode }, x, y)));
    const choices = (words, label, choose) => h(".row", {}, words, MODES.slice(1, -1).map(([mode, name]) => button(name, () => choose(mode), { "aria-label": `${label}: ${name}` }, ".small")));
    return h(
      ".question",
      {},
      h("p", {}, `At ${number(x)} Hz and ${number(y)} m/s`),
      waves.map((wave) => choices(`place a ${wave.name} point of`, `Place a ${wave.name} point`.replace("  ", " "), placing(wave))),
      source.part === "shots" && choices("or take the whole ridge as", "Take the ridge", (mode) => mark({ frequency: [x], value: [y] }, mode)),
    );
  }

  function ridgeControls(own) {
    const band = (curve) => extent([curve.frequency]).map((end) => number(end, 2)).join(" to ");
    const rows = data.curves.map((curve) => row([curve.name, band(curve), select(`Mode of ${curve.name}`, MODES.slice(curve.mode === 0 ? 1 : 0), curve.mode, (mode) => mark(curve, mode))], cursor?.curve === curve ? ".chosen" : ""));
    const at = ([f, v]) => `${number(v)} m/s at ${number(f)} Hz`;
    const keep = () => ((question = null), redraw());
    return [
      h("h2", {}, "Ridges"),
      table("", ["", "Hz", "Mode"], rows),
      question && h(".question", { id: "question" }, h("p", {}, "These two ridges cannot both be the fundamental mode. Which is?"), h(".row", {}, button(`The new one, ${at(question.ridges[0])}`, question.save), button(`The present one, ${at(question.ridges[1])}`, keep))),
      own.values.ridges && h(".row", {}, button("Clear the marks", () => own.set("ridges", null))),
    ];
  }

  function drawSide() {
    const [own, { site, survey }, { part, index }] = [settings(), store.state, source];
    const edits = (start) => Object.keys(own.values).filter((name) => name.startsWith(start));
    const clearing = (text, start) => edits(start).length > 0 && button(text, () => own.change((options) => edits(start).forEach((name) => assign(options, name, null))));
    const show = (each) => () => {
      [source, data, shown, cursor, clicked, question] = [each, null, 0, null, null, null];
      fill(stage);
      drawSide();
      sessionStorage.dispersion = each.name;
      update();
    };
    const processing = {
      shots: () => [
        own.choice("Image", "transform", [["cylindrical", "Cylindrical"], ["phase-shift", "Phase shift"]]),
        own.choice("Wave", "wave", [["rayleigh", "Rayleigh"], ["love", "Love"]]),
        own.text("Leave out geophones", "skip", "such as 3, 17", numbers),
        own.number("Spacing (m)", "spacing", "from the headers"),
        own.text("Source (m)", "source", "from the headers", numbers),
      ],
      arrays: () => [
        own.choice("Method", "method", [["esac", "ESAC"], ["spac", "SPAC"], ["cca", "CCA"], ["fk", "f-k"]]),
        own.number("Window (s)", "window"),
        !data && own.values.exclude && h(".row", {}, button("Put all sensors back", () => own.set("exclude", null))),
      ],
    }[part];
    fill(
      side,
      h("h2", {}, "Records"),
      h(".row", {}, sourcesOf(site).map((each) => button(each.name, show(each), { "aria-pressed": String(each.name === source.name) }))),
      data && [
        data.problem && h("p.flag", { id: "problem" }, sentence(data.problem)),
        h("div", { id: "summary" }, data.summary.map((line) => h("p.hint", {}, sentence(line.replace(/^(esac|spac|cca|fk)\b/, (name) => name.toUpperCase()))))),
        data.geometry && h("details.hint", {}, h("summary", {}, "The geometry as it was read"), data.geometry.map((line) => h("p", {}, line))),
        part === "curves" && h("p.hint", {}, site.curves[index].files.join(", ")),
      ],
      !survey && check("Fit these in the inversion", !site[part][index].left_out, (is) => edit((each) => (each[part][index].left_out = !is))),
      h("h2", {}, "Points"),
      h("p.hint", {}, `Click a point, or drag a box, to trim or restore.${part === "curves" ? "" : " Drag a point to move it."} Keys: the arrows and Space.`),
      data && placeControls(),
      h(".row", {}, clearing("Restore all points", EDITS[0]), clearing("Remove my points", EDITS[1])),
      data && exportButtons("Save the curve as", { what: part, index }, { CSV: ".csv", Dinver: ".target" }),
      part === "shots" && (data ? ridgeControls(own) : own.values.ridges && h(".row", {}, button("Clear the marks", () => own.set("ridges", null)))),
      processing && [h("h2", {}, "Processing"), processing()],
      data?.warnings.length > 0 && [h("h2", {}, "Warnings"), notes(data.warnings)],
    );
  }

  function arrange() {
    const beside = [data.sensors.length > 0 && layout.element, others().length > 0 && otherCard].filter(Boolean);
    const cards = source.part === "arrays" ? [pictureCard, column] : [(data.images.length > 0 || velocities().length > 0) && pictureCard, ...beside].filter(Boolean);
    const put = (parent, children) => children.length === parent.children.length && children.every((each, i) => each === parent.children[i]) || fill(parent, children);
    put(column, source.part === "arrays" ? beside : []);
    put(stage, cards);
    stage.classList.toggle("of-array", source.part === "arrays");
    stage.classList.toggle("of-curves", source.part === "curves");
  }

  function redraw() {
    const show = (i) => () => ((shown = i), redraw());
    const image = data.images[shown];
    bitmap = image && (image.bitmap ??= bitmapOf(unpacked(image.power), image.rows, powerColour));
    fill(tools, data.images.length > 1 ? data.images.map((each, i) => button(each.name, show(i), { "aria-pressed": String(i === shown) })) : h("span.hint", {}, image?.name));
    const names = velocities().filter((curve) => curve.mode !== null).map((curve) => [curve.mode ? "Higher mode" : curve.name, colourOf(curve)]);
    fill(key, legend({ ...Object.fromEntries(names), Trimmed: COLOURS.orange, ...(source.part !== "curves" && { Placed: PLACED }) }));
    otherName.textContent = others().map((curve) => curve.name).join(", ");
    arrange();
    drawSide();
    picture.draw();
    other.draw();
    layout.draw(data);
  }

  const takeTurn = turns();
  async function update() {
    const [{ site, name }, callInTurn] = [store.state, takeTurn()];
    const sources = sourcesOf(site);
    if (name !== shownSite) [shownSite, data, cursor, clicked, question] = [name, null, null, null, null];
    source = sources.find((each) => each.name === (source?.name ?? sessionStorage.dispersion)) ?? sources[0];
    if (!source) {
      data = null;
      fill(stage, empty("No array, shots or curves", "These measure the velocity itself, which H/V alone cannot.", link("Choose files", "#files")));
      return fill(side);
    }
    if (!data) fill(stage, empty("Measuring…", "An array takes a few seconds."));
    const outcome = await callInTurn("dispersion", request());
    if (!outcome || name !== store.state.name) return;
    data = outcome.answer ?? null;
    if (!data) {
      fill(stage, failure("There is no curve", outcome.error));
      return drawSide();
    }
    shown = Math.max(Math.min(shown, data.images.length - 1), 0);
    const curve = data.curves.find((each) => each.name === cursor?.curve.name);
    cursor = curve && cursor.i < curve.frequency.length ? { curve, i: cursor.i } : null;
    redraw();
  }

  return { stage, side, update };
}
