// A borehole within a plot of Vs by depth: its strata at the right, and the Vs that its tests imply.
import { legend, sentence } from "./dom.js";
import { COLOURS } from "./plot.js";

const MATERIALS = { clay: "#b59a7c", silt: "#cdbf9b", sand: "#ecd98b", gravel: "#dca96a", peat: "#6f5a45", fill: "#c9c9c9", rock: "#8f9bb0", "": "#e6e6e6" };
const TESTS = [COLOURS.green, COLOURS.purple, COLOURS.soft];
const WIDTH = 40;

export function drawLog(plot, log) {
  const [c, left] = [plot.context, plot.box.right - WIDTH];
  for (const { top, base, material } of log.strata) {
    const [upper, height] = [plot.y(top), plot.y(base) - plot.y(top)];
    Object.assign(c, { fillStyle: MATERIALS[material], strokeStyle: "#fff", lineWidth: 1 });
    c.fillRect(left, upper, WIDTH, height);
    c.strokeRect(left, upper, WIDTH, height);
    if (height > 13) plot.text(material, left + WIDTH / 2, upper + height / 2, { colour: material === "peat" ? "#fff" : COLOURS.ink });
  }
  if (log.waterTable !== null) plot.text("▼", left - 7, plot.y(log.waterTable) - 5, { colour: COLOURS.blue });
  log.tests.forEach(({ depth, vs }, which) => depth.forEach((each, i) => plot.dot(vs[i], each, "#fff", TESTS[which], 2.6, 1.3)));
}

export const logKey = (log) => legend(Object.fromEntries(log.tests.map(({ source }, i) => [sentence(`Vs from ${source}`), TESTS[i]])));
