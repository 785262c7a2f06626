// The image, curves and layout of one array, or of one line of shots.
import { button, card, check, empty, failure, fill, h, legend, notes, number, rounded, row, select, sentence, table } from "./dom.js";
import { COLOURS, Plot, extent, frequencyAxis, unpacked } from "./plot.js";
import { numbers, settingsOf } from "./settings.js";
import { holds, joined, pairs, without } from "./spans.js";
import { assign, call, say, store, turns } from "./store.js";

const MODES = [[null, "In doubt"], [0, "Fundamental"], [1, "Mode 1"], [2, "Mode 2"], [3, "Mode 3"], [-1, "No mode"]];
const colourOf = (curve) => (curve.name === "Love" ? COLOURS.green : curve.mode > 0 ? COLOURS.purple : COLOURS.ink);
const SAME_RIDGE = 0.06; // in the logarithms of frequency and velocity

function bitmapOf(image) {
  const [levels, rows] = [unpacked(image.power), image.rows];
  const canvas = h("canvas", { width: levels.length / rows, height: rows });
  const pixels = new ImageData(canvas.width, rows);
  levels.forEach((level, i) => {
    const share = (level / 255) ** 1.5;
    const colour = level ? [250 - 185 * share, 252 - 112 * share, 255 - 50 * share] : [226, 230, 234];
    pixels.data.set([...colour, 255], 4 * ((rows - 1 - (i % rows)) * canvas.width + Math.floor(i / rows)));
  });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}

// The span of frequency that holds these points of a curve, and no others.
function spanOf({ frequency }, first, last) {
  const middle = (a, b) => rounded(Math.sqrt(a * b), 5);
  return [middle(frequency[first], frequency[first - 1] ?? frequency[first] * 0.98), middle(frequency[last], frequency[last + 1] ?? frequency[last] * 1.02)];
}

export function dispersionView() {
  const [stage, side, tools, key] = [h(".stage.dispersion"), h("aside.card"), h(".row"), h("span")];
  let [data, source, shown, bitmap] = [null, null, 0, null];
  let cursor = null; // a curve and one of its points
  let place = null; // a click on the image, away from any curve
  const settings = () => settingsOf(source.part, source.index);
  const isTrimmed = (curve, i) => curve.trim && holds(settings().values[curve.trim], curve.frequency[i]);

  function trim(choices, isKept) {
    return settings().change((options) => {
      for (const [curve, first, last] of choices) assign(options, curve.trim, (isKept ? without : joined)(options[curve.trim], spanOf(curve, first, last)));
    });
  }

  // Earlier marks on the same ridge give way.
  function mark(curve, mode) {
    const isOn = ([f, v]) => curve.frequency.some((own, i) => Math.hypot(Math.log(own / f), Math.log(curve.value[i] / v)) < SAME_RIDGE / 2);
    const middle = Math.floor(curve.frequency.length / 2);
    const own = mode === null ? [] : [[rounded(curve.frequency[middle], 4), rounded(curve.value[middle], 4), mode]];
    place = cursor = null;
    return settings().change((options) => assign(options, "ridges", [...(options.ridges ?? []).filter((each) => !isOn(each)), ...own]));
  }

  // A mark that leaves no curve is refused here, and never saved.
  async function markPlace(mode) {
    const own = [rounded(place.x, 4), rounded(place.y, 4), mode];
    try {
      await call("dispersion", { part: source.part, index: source.index, changes: { ridges: [...(settings().values.ridges ?? []), own] } });
    } catch (error) {
      return say(error.message, true);
    }
    return mark({ frequency: [own[0]], value: [own[1]] }, mode);
  }

  function pointNear(at) {
    let [best, least] = [null, 9];
    data.curves.forEach((curve, which) =>
      curve.frequency.forEach((frequency, i) => {
        const distance = picture.distance(at, frequency, curve.value[i]);
        if (distance < least) [best, least] = [[which, i], distance];
      }),
    );
    return best;
  }

  function touch(point) {
    const [curve, i] = [data.curves[point[0]], point[1]];
    if (curve.trim) trim([[curve, i, i]], isTrimmed(curve, i));
  }

  function paintPicture(plot) {
    if (!data) return;
    const image = data.images[shown];
    plot.frame(frequencyAxis(image.frequency), { range: image.velocity, label: "Phase velocity (m/s)" });
    const { left, top, right, bottom } = plot.box;
    plot.context.drawImage(bitmap, 0.5, 0.5, bitmap.width - 1, bitmap.height - 1, left, top, right - left, bottom - top);
    for (const curve of data.curves) {
      curve.frequency.forEach((_, i) => plot.point(curve, i, isTrimmed(curve, i) ? COLOURS.orange : colourOf(curve), isTrimmed(curve, i) || curve.mode === null));
      if (curve.name.startsWith("Ridge")) plot.text(curve.name, plot.x(curve.frequency[0]), plot.y(curve.high[0]) - 11, { halo: true, colour: COLOURS.ink });
    }
    const curve = cursor && data.curves[cursor[0]];
    const ring = curve ? { x: curve.frequency[cursor[1]], y: curve.value[cursor[1]] } : place;
    if (ring) plot.dot(ring.x, ring.y, "#0000", "#e39b1b", 8, 2.5);
  }

  const picture = new Plot("Dispersion image and curves", paintPicture, {
    isBox: true,
    click(at) {
      cursor = pointNear(at);
      place = !cursor && source.part === "shots" ? at : null;
      if (cursor) touch(cursor);
      redraw();
    },
    select(from, to) {
      const [low, high] = extent([[from.y, to.y]]);
      const boxed = data.curves
        .filter((curve) => curve.trim)
        .map((curve) => [curve, curve.frequency.flatMap((f, i) => (f >= from.x && f <= to.x && curve.value[i] >= low && curve.value[i] <= high ? [i] : []))])
        .filter(([, points]) => points.length);
      const isKept = from.shift || boxed.every(([curve, points]) => points.every((i) => isTrimmed(curve, i)));
      if (boxed.length) trim(boxed.map(([curve, points]) => [curve, points[0], points.at(-1)]), isKept);
    },
    key({ key: pressed }) {
      const step = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [1, 0], ArrowDown: [-1, 0] }[pressed];
      if (step) {
        const which = cursor ? (cursor[0] + step[0] + data.curves.length) % data.curves.length : 0;
        cursor = [which, Math.min(Math.max(cursor ? cursor[1] + step[1] : 0, 0), data.curves[which].frequency.length - 1)];
        place = null;
        redraw();
      } else if (cursor && (pressed === " " || pressed === "Enter")) touch(cursor);
      else return false;
      return true;
    },
  });

  const excluded = (options) => [options.exclude ?? []].flat().flatMap((names) => names.split(/[\s,]+/));
  function use(sensor, isUsed) {
    return settings().change((options) => assign(options, "exclude", [...excluded(options).filter((name) => name !== sensor.name), ...(isUsed ? [] : [sensor.name])]));
  }

  function paintLayout(plot) {
    if (!data) return;
    const [xs, ys] = [[...data.sensors.map((s) => s.x), ...data.sources], data.sensors.map((s) => s.y)];
    const room = 0.14 * (extent([xs])[1] - extent([xs])[0]);
    const padded = (values) => extent([values]).map((end, i) => end + (i ? room : -room));
    if (source.part === "shots") plot.frame({ range: padded(xs), label: "Along the line (m)" }, { range: [-1, 1] });
    else plot.frame({ range: padded(xs), label: "East (m)" }, { range: padded(ys), label: "North (m)", isLikeX: true });
    for (const sensor of data.sensors) {
      plot.dot(sensor.x, sensor.y, sensor.isUsed ? COLOURS.blue : "#fff", sensor.isUsed ? "#fff" : COLOURS.orange, sensor.name ? 5.5 : 4, 1.5);
      if (sensor.name && data.sensors.length <= 30) plot.text(sensor.name, plot.x(sensor.x) + 9, plot.y(sensor.y), { align: "left", halo: true });
    }
    for (const x of data.sources) plot.dot(x, 0, COLOURS.orange, "#fff", 7);
  }

  const layout = new Plot("Layout", paintLayout, {
    click(at) {
      const sensor = data.sensors.find((each) => each.name && layout.distance(at, each.x, each.y) < 10);
      if (sensor) use(sensor, excluded(settings().values).includes(sensor.name));
    },
  });
  const [layoutHint, sensors] = [h("span"), h(".checks")];
  const cards = [card("Dispersion", key, tools, picture.element), card("Layout", layoutHint, null, [layout.element, sensors])];

  function ridgeControls(own) {
    const band = (curve) => extent([curve.frequency]).map((end) => number(end, 2)).join(" to ");
    const rows = data.curves.map((curve, i) => row([curve.name, band(curve), select(`Mode of ${curve.name}`, MODES.slice(curve.mode === 0 ? 1 : 0), curve.mode, (mode) => mark(curve, mode))], cursor?.[0] === i ? ".chosen" : ""));
    return [
      h("h2", {}, "Ridges"),
      table("", ["", "Hz", "Mode"], rows),
      place
        ? h(".row", {}, `The ridge at ${number(place.x)} Hz and ${number(place.y)} m/s is`, MODES.slice(1, -1).map(([mode, name]) => button(name, () => markPlace(mode), {}, ".small")))
        : h("p.hint", {}, "To pick another ridge, click it on the image."),
      own.values.ridges && h(".row", {}, button("Clear the marks", () => own.set("ridges", null))),
    ];
  }

  function sourcesOf({ arrays, shots }) {
    const named = (list, part, name) => list.map((_, index) => ({ part, index, name: list.length > 1 ? `${name} ${index + 1}` : name }));
    return [...named(arrays, "arrays", "Array"), ...named(shots, "shots", "Shots")];
  }

  function drawSide() {
    const own = settings();
    const trims = ["trim", "trim_love"].flatMap((name) => pairs(own.values[name]));
    const show = (each) => () => {
      [source, data, shown, cursor, place] = [each, null, 0, null, null];
      fill(stage);
      drawSide();
      sessionStorage.dispersion = each.name;
      update();
    };
    fill(
      side,
      h("h2", {}, "Records"),
      h(".row", {}, sourcesOf(store.state.project).map((each) => button(each.name, show(each), { "aria-pressed": String(each.name === source.name) }))),
      data && [
        h("div", { id: "summary" }, data.summary.map((line) => h("p.hint", {}, sentence(line.replace(/^(esac|spac|cca|fk)\b/, (name) => name.toUpperCase()))))),
        data.geometry && h("details.hint", {}, h("summary", {}, "The geometry as it was read"), data.geometry.map((line) => h("p", {}, line))),
      ],
      h("h2", {}, "Points"),
      h("p.hint", {}, "Click a point, or drag a box, to trim or restore. Keys: the arrows and Space."),
      trims.length > 0 && h(".row", {}, button("Restore all points", () => own.change((options) => ["trim", "trim_love"].forEach((name) => delete options[name])))),
      source.part === "shots"
        ? [
            data ? ridgeControls(own) : own.values.ridges && h(".row", {}, button("Clear the marks", () => own.set("ridges", null))),
            h("h2", {}, "Processing"),
            own.choice("Image", "transform", [["cylindrical", "Cylindrical"], ["phase-shift", "Phase shift"]]),
            own.text("Leave out geophones", "skip", "such as 3, 17", numbers),
            own.number("Spacing (m)", "spacing", "from the headers"),
            own.text("Source (m)", "source", "from the headers", numbers),
          ]
        : [
            !data && own.values.exclude && h(".row", {}, button("Put all sensors back", () => own.set("exclude", null))),
            h("h2", {}, "Processing"),
            own.choice("Method", "method", [["esac", "ESAC"], ["spac", "SPAC"], ["cca", "CCA"], ["fk", "f-k"]]),
            own.number("Window (s)", "window"),
          ],
      data?.warnings.length > 0 && [h("h2", {}, "Warnings"), notes(data.warnings)],
    );
  }

  function redraw() {
    const show = (i) => () => {
      [shown, bitmap] = [i, bitmapOf(data.images[i])];
      redraw();
    };
    fill(tools, data.images.length > 1 ? data.images.map((image, i) => button(image.name, show(i), { "aria-pressed": String(i === shown) })) : h("span.hint", {}, data.images[0].name));
    const names = data.curves.filter((curve) => curve.mode !== null).map((curve) => [curve.mode ? "Higher mode" : curve.name, colourOf(curve)]);
    fill(key, legend({ ...Object.fromEntries(names), Trimmed: COLOURS.orange }));
    layoutHint.textContent = source.part === "shots" ? "Geophones are blue, and sources orange." : "Click a sensor to leave it out.";
    const left = excluded(settings().values);
    const named = data.sensors.filter((sensor) => sensor.name);
    fill(sensors, named.map((sensor) => check(sensor.name, !left.includes(sensor.name), (is) => use(sensor, is), sensor.fault)));
    stage.classList.toggle("of-array", source.part === "arrays");
    drawSide();
    picture.draw();
    layout.draw();
  }

  const takeTurn = turns();
  async function update() {
    const [sources, callInTurn] = [sourcesOf(store.state.project), takeTurn()];
    source = sources.find((each) => each.name === (source?.name ?? sessionStorage.dispersion)) ?? sources[0];
    if (!source) {
      data = null;
      fill(stage, empty("No array or shots", "These measure the velocity itself, which H/V alone cannot.", h("a.button.primary", { href: "#files" }, "Choose files")));
      return fill(side);
    }
    if (!stage.firstChild) fill(stage, empty("Measuring…", "An array takes a few seconds."));
    const outcome = await callInTurn("dispersion", { part: source.part, index: source.index });
    if (!outcome) return;
    data = outcome.answer ?? null;
    if (!data) {
      fill(stage, failure("There is no curve", outcome.error));
      return drawSide();
    }
    shown = Math.min(shown, data.images.length - 1);
    bitmap = bitmapOf(data.images[shown]);
    if (cursor && !(cursor[1] < data.curves[cursor[0]]?.frequency.length)) cursor = null;
    if (!cards[0].isConnected) fill(stage, cards);
    redraw();
  }

  return { stage, side, update };
}
