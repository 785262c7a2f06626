// The curves of several sites in the same plots.
import { card, legend } from "./dom.js";
import { Plot, extent, frequencyAxis } from "./plot.js";
import { curveRows } from "./saving.js";

const colourOf = (i) => `hsl(${(210 + 137.5 * i) % 360} 62% ${[38, 50, 28][Math.floor(i / 8) % 3]}%)`;

// Each of `lines` has a name, a colour, and `frequency` and `value` for its two axes.
function overlaid(title, lines, frame, axes, isUpright = false) {
  if (!lines.length) return null;
  const all = (name) => lines.map((line) => line[name]);
  const paint = (plot) => {
    plot.frame(...frame(extent(all("frequency")), extent(all("value"), 1.15)));
    for (const { frequency, value, colour } of lines) plot.line(...(isUpright ? [value, frequency] : [frequency, value]), colour, 1.7);
  };
  const plot = new Plot(`${title} of the ticked sites`, paint, { numbers: () => curveRows(lines, axes) });
  return card(title, legend(Object.fromEntries(lines.map(({ name, colour }) => [name, colour]))), plot.element);
}

export function overlayCards(sites) {
  const lines = (of) => sites.flatMap((site, i) => [of(site) ?? []].flat().map((curve) => ({ ...curve, name: site.name, colour: colourOf(i) })));
  const profile = ({ profile: own }) => own && { frequency: own.depth, value: own.vs };
  return [
    overlaid("H/V", lines((site) => site.hv), (x, range) => [frequencyAxis(x), { range, log: true, label: "H/V" }], ["Frequency (Hz)", "H/V"]),
    overlaid("Dispersion", lines((site) => site.dispersion), (x, range) => [frequencyAxis(x), { range, label: "Phase velocity (m/s)" }], ["Frequency (Hz)", "Phase velocity (m/s)"]),
    overlaid("Median Vs", lines(profile), (depth, vs) => [{ range: [0, vs[1]], label: "Vs (m/s)" }, { range: [depth[1], 0], label: "Depth (m)" }], ["Depth (m)", "Vs (m/s)"], true),
  ].filter(Boolean);
}
