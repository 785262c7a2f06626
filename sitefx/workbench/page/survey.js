// A survey's map and list, from which each site is opened, corrected and run again.
import { button, card, empty, fill, h, input, number, row, select, table } from "./dom.js";
import { COLOURS, Plot, extent } from "./plot.js";
import { reportAddress, runControls } from "./run.js";
import { act, call, store } from "./store.js";

const MEASURES = [["f0", "f0 (Hz)"], ["vs30", "Vs30 (m/s)"]];
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [240, 220, 40]];
const [MOST_ROWS, MOST_NAMES, KM_PER_DEGREE] = [300, 60, 111.2];

function colourAt(share) {
  const place = Math.min(share, 0.999) * (RAMP.length - 1);
  const [low, high] = RAMP.slice(Math.floor(place));
  return `rgb(${low.map((part, i) => part + (high[i] - part) * (place % 1)).join(" ")})`;
}

// In the survey's own metres, or else in km from its first site.
function placed(sites) {
  const own = sites.filter((site) => site.x !== null && site.y !== null);
  const globe = sites.filter((site) => site.latitude !== null && site.longitude !== null);
  if (own.length >= globe.length) return { unit: "m", points: own.map((site) => ({ site, x: site.x, y: site.y })) };
  const [{ latitude, longitude }] = globe;
  const east = (site) => (((site.longitude - longitude + 540) % 360) - 180) * Math.cos((latitude * Math.PI) / 180);
  return { unit: "km", points: globe.map((site) => ({ site, x: KM_PER_DEGREE * east(site), y: KM_PER_DEGREE * (site.latitude - latitude) })) };
}

export function surveyView() {
  const [stage, side, list, details, key] = [h(".stage"), h("aside.card"), h("div"), h("div"), h("span")];
  const run = runControls(true);
  let [sites, map, measure, search] = [[], null, "f0", ""];
  let chosen = store.state.site?.name ?? sessionStorage.site;

  function choose(name) {
    chosen = sessionStorage.site = name;
    redraw();
  }

  function paint(plot) {
    if (!map?.points.length) return;
    const [xs, ys] = ["x", "y"].map((axis) => extent([map.points.map((point) => point[axis])]));
    const room = 0.12 * Math.max(xs[1] - xs[0], ys[1] - ys[0]) || 1;
    plot.frame({ range: [xs[0] - room, xs[1] + room], label: `East (${map.unit})` }, { range: [ys[0] - room, ys[1] + room], label: `North (${map.unit})`, isLikeX: true });
    const values = sites.map((site) => site[measure]).filter(Boolean);
    const [low, high] = values.length ? extent([values]) : [];
    const radius = map.points.length > 400 ? 4 : 8;
    for (const { site, x, y } of map.points) {
      if (site[measure]) plot.dot(x, y, colourAt(Math.log(site[measure] / low) / Math.log(high / low) || 0), "#fff", radius);
      else plot.dot(x, y, "#fff", site.reason ? COLOURS.orange : COLOURS.soft, radius - 1, 2);
      if (site.name === chosen) plot.dot(x, y, "#0000", "#e39b1b", radius + 5, 3);
      if (site.name === chosen || map.points.length <= MOST_NAMES) plot.text(site.name.slice(0, 24), plot.x(x), plot.y(y) - radius - 13, { halo: true, colour: COLOURS.ink });
    }
    const ramp = h("i");
    Object.assign(ramp.style, { width: "110px", height: "9px", margin: "0 6px", background: `linear-gradient(to right, ${RAMP.map((_, i) => colourAt(i / (RAMP.length - 1)))})` });
    fill(key, h(".legend", {}, values.length > 0 && h("span", {}, number(low), ramp, number(high)), h("span", {}, "An open circle has no value; an orange one failed.")));
  }

  const plot = new Plot("Map of the sites", paint, {
    click(at) {
      const apart = (point) => plot.distance(at, point.x, point.y);
      const nearest = map.points.reduce((best, point) => (apart(point) < apart(best) ? point : best));
      if (apart(nearest) < 14) choose(nearest.site.name);
    },
  });
  const measures = select("Colour", MEASURES, measure, (value) => {
    measure = value;
    plot.draw();
  });
  measures.style.width = "auto";
  const mapCard = card("Map", key, measures, plot.element);

  async function correct(site) {
    if (await act("open-site", { name: site.name })) location.hash = store.state.site.job === "masw" ? "dispersion" : "hv";
  }

  function redraw() {
    const site = sites.find((each) => each.name === chosen);
    const report = site?.report && store.state.survey.replace(/sites\.geojson$/, () => site.report);
    fill(
      details,
      h("h2", {}, "Site"),
      site
        ? [
            h("p", {}, h("b", {}, site.name), site.corrected && " (corrected)"),
            site.isStale && h("p.flag", { id: "stale" }, "These figures are from before its latest correction. Rerun the survey."),
            site.reason ? h("p.flag", {}, site.reason) : h(".figure", { id: "f0" }, site.f0 ? `${number(site.f0)} Hz${site.f0_in_doubt ? ", in doubt" : ""}` : "No peak"),
            site.grade && h("p", {}, site.vs30 ? `Vs30 ${number(site.vs30)} m/s, ${site.grade}` : site.grade === "unreliable" ? "Unreliable, so no Vs30 is given." : "Vs30 is not measured."),
            h(".row", {}, button("Correct this site", () => correct(site)), report && h("a.button", { href: reportAddress(report), target: "_blank" }, "Its report")),
          ]
        : h("p.hint", {}, "Choose one on the map, or in the list."),
      h("h2", {}, "Survey"),
      store.state.site && h(".row", {}, h("span.hint", {}, `The other views show ${store.state.site.name}.`), button("Close it", () => act("open-site", { name: null }), {}, ".small")),
    );
    const found = sites.filter((each) => each.name.toLowerCase().includes(search));
    const cells = (each) => [button(each.name, () => choose(each.name), {}, ".link"), number(each.f0), number(each.vs30), each.isStale || each.reason ? h("span.flag", {}, each.isStale ? "to rerun" : "failed") : each.corrected ? "corrected" : each.grade];
    fill(list, table("", ["Site", "f0 (Hz)", "Vs30", ""], found.slice(0, MOST_ROWS).map((each) => row(cells(each), each === site ? ".chosen" : ""))), found.length > MOST_ROWS && h("p.hint", {}, `Search to see the other ${found.length - MOST_ROWS}.`));
    plot.draw();
  }

  const finder = input("Find a site", "", () => {}, "Find a site");
  finder.addEventListener("input", () => {
    search = finder.value.trim().toLowerCase();
    redraw();
  });
  side.append(details, run.element, h(".row", {}, finder), list);

  async function update() {
    await run.refresh("Rerun the sites that changed");
    ({ sites } = await call("survey"));
    map = placed(sites);
    if (!map.points.length) fill(stage, empty("No map", "The list gives no positions. Choose sites in the table."));
    else if (!mapCard.isConnected) fill(stage, mapCard);
    redraw();
  }

  return { stage, side, update };
}
