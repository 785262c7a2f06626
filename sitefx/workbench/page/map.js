// The sites on a map that zooms and pans, over any surface of the last run.
import { button, card, fill, h, number, select } from "./dom.js";
import { COLOURS, Plot, bitmapOf, drawRamp, extent, rampAt, unpacked } from "./plot.js";
import { call, say, store } from "./store.js";

const MEASURES = { f0: "f0 (Hz)", depth: "Depth to bedrock (m)", vs30: "Vs30 (m/s)", bedrock_elevation: "Bedrock elevation (m)" };
const MOST_NAMES = 60;
const isLog = (measure) => ["f0", "vs30"].includes(measure);

// `choose` is given the name of a site that is clicked.
export function mapCard(choose) {
  const [tools, hint] = [h(".row"), h("span")];
  let [data, listed, surface, frame] = [null, new Set(), null, null];
  let measure = Object.hasOwn(MEASURES, sessionStorage.measure) ? sessionStorage.measure : "f0";
  const placed = () => data.sites.filter((site) => site.place);

  function whole() {
    const [xs, ys] = [0, 1].map((axis) => extent([placed().map((site) => site.place[axis])]));
    const room = 0.12 * Math.max(xs[1] - xs[0], ys[1] - ys[0]) || 100;
    return [xs, ys].map(([low, high]) => [low - room, high + room]);
  }

  const drawName = ({ name, place }, radius) => plot.text(name.slice(0, 24), plot.x(place[0]), plot.y(place[1]) - radius - 11, { halo: true, colour: COLOURS.ink });

  function ringChosen() {
    const site = placed().find((each) => each.name === store.state.name);
    if (!site) return;
    plot.dot(...site.place, "#0000", "#e39b1b", 11, 3);
    drawName(site, 7);
  }

  function paint(plot) {
    if (!data || !placed().length) return;
    const [x, y] = frame ?? whole();
    plot.frame({ range: x, label: `East (${data.unit}${data.crs ? `, ${data.crs}` : ""})` }, { range: y, label: `North (${data.unit})`, isLikeX: true, room: 76 });
    if (surface) plot.context.drawImage(surface.bitmap, plot.x(surface.x[0]), plot.y(surface.y[1]), plot.x(surface.x[1]) - plot.x(surface.x[0]), plot.y(surface.y[0]) - plot.y(surface.y[1]));
    const valueOf = (site) => (measure !== "bedrock_elevation" ? site[measure] : site.elevation === null || site.depth === null ? null : site.elevation - site.depth);
    const values = data.sites.map(valueOf).filter((value) => value !== null);
    const [low, high] = surface?.range ?? extent([values]);
    const forth = isLog(measure) ? Math.log : Number;
    const { left, right, top, bottom } = plot.box;
    const seen = placed().filter(({ place: [east, north] }) => plot.x(east) > left && plot.x(east) < right && plot.y(north) > top && plot.y(north) < bottom);
    const radius = seen.length > 400 ? 3.5 : seen.length > MOST_NAMES ? 5 : 7;
    for (const site of seen) {
      const value = valueOf(site);
      if (!listed.has(site.name)) plot.dot(...site.place, COLOURS.grey, "#0000", 2);
      else if (value === null) plot.dot(...site.place, "#fff", site.reason ? COLOURS.orange : COLOURS.soft, radius - 1, 2);
      else plot.dot(...site.place, `rgb(${rampAt((forth(value) - forth(low)) / (forth(high) - forth(low))).join(" ")})`, "#fff", radius);
      if (seen.length <= MOST_NAMES) drawName(site, radius);
    }
    if (surface || values.length) drawRamp(plot, MEASURES[measure], [number(low), number(high)]);
  }

  const inView = () => [[plot.box.left, plot.box.right].map(plot.x.value), [plot.box.bottom, plot.box.top].map(plot.y.value)];

  function zoom(factor, about) {
    const ranges = inView();
    if (factor < 1 && ranges[0][1] - ranges[0][0] < 5) return;
    frame = ranges.map(([low, high], axis) => [low, high].map((end) => ((centre) => centre + factor * (end - centre))(about?.[axis] ?? (low + high) / 2)));
    plot.draw();
  }

  function pan(ranges, by) {
    frame = ranges.map((ends, axis) => ends.map((end) => end + by[axis]));
    plot.draw();
  }

  const plot = new Plot("Map of the sites", paint, {
    cursor: ringChosen,
    wheel: (at, delta) => zoom(delta > 0 ? 1.3 : 1 / 1.3, [at.x, at.y]),
    grab(start) {
      const [ranges, perPixel] = [inView(), plot.x.value(1) - plot.x.value(0)];
      const apart = (site) => plot.distance(start, ...site.place);
      const nearest = placed().reduce((best, site) => (apart(site) < apart(best) ? site : best));
      return { move: (at) => pan(ranges, [(start.px - at.px) * perPixel, (at.py - start.py) * perPixel]), drop() {}, click: () => apart(nearest) < 14 && choose(nearest.name) };
    },
    key({ key }) {
      const [way, ranges] = [{ ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[key], inView()];
      if (way) pan(ranges, way.map((each) => (each * (ranges[1][1] - ranges[1][0])) / 4));
      else if ("+=-".includes(key)) zoom(key === "-" ? 2 : 0.5);
      return Boolean(way) || "+=-".includes(key);
    },
  });

  async function loadSurface() {
    const wanted = measure;
    const found = data.surfaces.includes(wanted) ? await call("surface", { name: wanted }).catch((error) => say(error.message, true)) : null;
    if (wanted !== measure) return;
    surface = found && { ...found, bitmap: bitmapOf(unpacked(found.shares), found.rows, (level) => [...rampAt((level - 1) / 254), level ? 190 : 0]) };
    hint.textContent = surface && !data.areMapsCurrent ? "The surface is from before the latest changes." : "Scroll to zoom, and drag to pan.";
    hint.className = surface && !data.areMapsCurrent ? "flag" : "";
    plot.draw();
  }

  async function show(given) {
    data = given;
    const measures = Object.entries(MEASURES).filter(([key]) => key !== "bedrock_elevation" || data.surfaces.includes(key) || measure === key);
    const zooms = [["+", () => zoom(0.5), "Zoom in"], ["−", () => zoom(2), "Zoom out"], ["All", () => ((frame = null), plot.draw()), "Show all sites"]];
    fill(tools, select("Colour", measures, measure, (value) => ((sessionStorage.measure = measure = value), loadSurface())), zooms.map(([text, action, label]) => button(text, action, { "aria-label": label })));
    await loadSurface();
  }

  return { element: card("Map", hint, tools, plot.element), show, showChosen: () => plot.drawOverlay(), draw: (names) => ((listed = new Set(names)), plot.draw()) };
}
