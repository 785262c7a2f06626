// Saves a plot as a picture, what it shows as numbers, and a curve or model in another program's format.
import { button, h } from "./dom.js";
import { call, say, store } from "./store.js";

const KEY_HEIGHT = 24;

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  h("a", { href, download: name.replace(/[\\/:*?"<>|]+/g, "") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// A spreadsheet would run a cell that starts like a formula.
const cellOf = (value) => (typeof value === "string" ? `"${value.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"` : (value ?? ""));
export const csvOf = (rows) => `\ufeff${rows.map((cells) => cells.map(cellOf).join(",")).join("\n")}\n`;

export function curveRows(curves, [across, up]) {
  const isNamed = curves.length > 1;
  const rows = curves.flatMap((curve) => curve.frequency.flatMap((f, i) => (curve.value[i] === null ? [] : [[...(isNamed ? [curve.name] : []), f, curve.value[i], curve.low?.[i], curve.high?.[i]]])));
  return [[...(isNamed ? ["Curve"] : []), across, up, "One deviation lower", "One deviation higher"], ...rows];
}

// On white, under its title and its card's legend.
function pictureOf(plot, title) {
  const ratio = plot.canvas.width / plot.width;
  const entries = Object.entries(plot.element.closest(".card").querySelector(".legend")?.entries ?? {});
  const canvas = h("canvas", { width: plot.canvas.width, height: plot.canvas.height + 2 * KEY_HEIGHT * ratio });
  const c = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
  c.fillRect(0, 0, canvas.width, canvas.height);
  c.drawImage(plot.canvas, 0, 2 * KEY_HEIGHT * ratio);
  c.scale(ratio, ratio);
  Object.assign(c, { font: "bold 13px system-ui, sans-serif", textBaseline: "middle", fillStyle: "#1c2530" }).fillText(title, 8, KEY_HEIGHT * 0.6);
  c.font = "12px system-ui, sans-serif";
  const squeeze = Math.min(1, (plot.width - 16) / entries.reduce((sum, [name]) => sum + 30 + c.measureText(name).width, 0));
  c.scale(squeeze, 1);
  let left = 8;
  for (const [name, colour] of entries) {
    Object.assign(c, { fillStyle: colour }).fillRect(left, KEY_HEIGHT * 1.5 - 2, 14, 4);
    Object.assign(c, { fillStyle: "#566270" }).fillText(name, left + 18, KEY_HEIGHT * 1.5);
    left += 30 + c.measureText(name).width;
  }
  return new Promise((done) => canvas.toBlob(done));
}

export function savingButtons(name, plot, numbers) {
  const title = () => `${location.hash === "#sites" ? store.state.folder : store.state.name} - ${name}`;
  const own = (kind, content) => button(kind, async () => download(`${title()}.${kind.toLowerCase()}`, await content()), { "aria-label": `Save ${name} as ${kind}` });
  return h("span.saving", {}, own("PNG", () => pictureOf(plot, title())), numbers && own("CSV", () => csvOf(numbers())));
}

// `formats` maps each button's text to its ending.
export function exportButtons(words, request, formats) {
  const save = (ending) => async () => {
    try {
      const { name, content } = await call("export", { site: store.state.name, ...request, ending });
      download(name, Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0)));
    } catch (error) {
      say(error.message, true);
    }
  };
  return h(".row", {}, h("span.hint", {}, words), Object.entries(formats).map(([text, ending]) => button(text, save(ending), { "aria-label": `${words} ${text}` }, ".small")));
}
