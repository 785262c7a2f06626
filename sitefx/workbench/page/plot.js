// A canvas with axes, which draws what it is given and reports clicks and drags in data units.
import { h } from "./dom.js";
import { savingButtons } from "./saving.js";

export const COLOURS = { ink: "#1c2530", soft: "#566270", blue: "#1f5f9e", pale: "#b9d2ea", orange: "#d4611c", green: "#1d6f42", purple: "#7a4f9e", grey: "#aab2bb", red: "#b3321a" };
const FONT = "12px system-ui, sans-serif";
const DRAG = 4; // pixels

export const unpacked = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

export function extent(lists, margin = 1) {
  const values = lists.flat().filter((value) => value !== null);
  if (!values.length) return [1, 10];
  return [values.reduce((a, b) => Math.min(a, b)) / margin, values.reduce((a, b) => Math.max(a, b)) * margin];
}

function scale({ range, log }, from, to) {
  const [forth, back] = log ? [Math.log, Math.exp] : [Number, Number];
  const [low, high] = range.map((end) => forth(end));
  const place = (value) => from + ((forth(value) - low) / (high - low)) * (to - from);
  place.value = (pixel) => back(low + ((pixel - from) / (to - from)) * (high - low));
  return place;
}

function ticks({ range, log, steps }, pixels) {
  const [low, high] = extent([range]);
  const most = Math.max(2, pixels / 62);
  if (log && high > 2.5 * low) {
    const decades = Math.log10(high / low);
    const digits = decades * 7 < most ? [1, 2, 3, 4, 5, 7] : decades * 1.5 < most ? [1, 2, 5] : [1];
    const powers = Array.from({ length: Math.ceil(decades) + 2 }, (_, i) => Math.floor(Math.log10(low)) + i);
    return powers.flatMap((power) => digits.map((digit) => digit * 10 ** power)).filter((v) => v >= low && v <= high);
  }
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [...(steps ?? []), ...[1, 2, 5, 10].map((digit) => digit * decade)].find((each) => each * most >= high - low);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

export class Plot {
  // `paint` calls `frame` and then draws. `actions` may have click, select, grab, hover, key and
  // wheel; cursor, which draws on a layer of its own so that pointing redraws nothing else; and
  // numbers, which gives the rows that are saved as CSV.
  constructor(name, paint, actions = {}) {
    this.canvas = h("canvas", { "aria-label": name, role: actions.key ? "application" : "img", tabIndex: actions.key ? 0 : null });
    this.overlay = h("canvas.overlay", { "aria-hidden": "true" });
    this.element = h(".plot", {}, this.canvas, (actions.cursor || actions.select) && this.overlay);
    this.canvas.plot = this;
    this.element.saving = savingButtons(name, this, actions.numbers);
    Object.assign(this, { paint, actions, selection: null });
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    this.listen();
  }

  // Clears a layer, and makes it the one that is drawn on.
  begin(canvas) {
    const size = { width: Math.round(this.width * devicePixelRatio), height: Math.round(this.height * devicePixelRatio) };
    this.context = canvas.getContext("2d");
    if (size.width === canvas.width && size.height === canvas.height) this.context.reset();
    else Object.assign(canvas, size);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.font = FONT;
  }

  clip() {
    const { left, top, right, bottom } = this.box;
    this.context.beginPath();
    this.context.rect(left, top, right - left, bottom - top);
    this.context.clip();
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height) return;
    Object.assign(this, { width, height });
    this.begin(this.canvas);
    this.paint(this);
    this.drawOverlay();
  }

  drawOverlay() {
    if (!this.box || !this.overlay.isConnected) return;
    this.begin(this.overlay);
    this.clip();
    this.actions.cursor?.(this);
    if (!this.selection) return;
    const [from, to] = this.selection;
    const [top, tall] = this.actions.isBox ? [from.py, to.py - from.py] : [0, this.height];
    this.context.fillStyle = "#e39b1b33";
    this.context.fillRect(from.px, top, to.px - from.px, tall);
  }

  // Each axis has a range, and may have log, label, format, steps and room. Later drawing is clipped to it.
  frame(x, y) {
    const c = this.context;
    const box = (this.box = { left: y.label ? (y.room ?? 56) : 8, top: 6, right: this.width - 10, bottom: this.height - 38 });
    if (y.isLikeX) {
      const perPixel = Math.max((x.range[1] - x.range[0]) / (box.right - box.left), (y.range[1] - y.range[0]) / (box.bottom - box.top));
      const widened = (axis, pixels, middle = (axis.range[0] + axis.range[1]) / 2) => ({ ...axis, range: [-0.5, 0.5].map((side) => middle + side * pixels * perPixel) });
      [x, y] = [widened(x, box.right - box.left), widened(y, box.bottom - box.top)];
    }
    this.x = scale(x, box.left, box.right);
    this.y = scale(y, box.bottom, box.top);
    const plain = (value) => String(Number(value.toPrecision(9)));
    c.fillStyle = "#e9ecf0";
    const [across, up] = [ticks(x, (box.right - box.left) * (x.format || x.range[1] > 1e5 ? 0.7 : 1.1)), y.label ? ticks(y, (box.bottom - box.top) * 1.3) : []];
    for (const value of across) c.fillRect(Math.round(this.x(value)), box.top, 1, box.bottom - box.top);
    for (const value of up) c.fillRect(box.left, Math.round(this.y(value)), box.right - box.left, 1);
    for (const value of across) {
      const words = (x.format ?? plain)(value);
      const half = c.measureText(words).width / 2;
      this.text(words, Math.min(Math.max(this.x(value), half), this.width - half), box.bottom + 12);
    }
    for (const value of up) this.text(plain(value), box.left - 6, this.y(value), { align: "right" });
    this.text(x.label, (box.left + box.right) / 2, this.height - 9, { colour: COLOURS.ink });
    c.save();
    c.rotate(-Math.PI / 2);
    this.text(y.label ?? "", -(box.top + box.bottom) / 2, 8, { colour: COLOURS.ink });
    c.restore();
    c.strokeStyle = "#9aa3ad";
    c.strokeRect(box.left - 0.5, box.top - 0.5, box.right - box.left + 1, box.bottom - box.top + 1);
    this.clip();
  }

  text(words, px, py, { align = "center", colour = COLOURS.soft, halo = false } = {}) {
    Object.assign(this.context, { textAlign: align, textBaseline: "middle", fillStyle: colour, strokeStyle: "#fff", lineWidth: halo ? 3 : 1, lineJoin: "round" });
    if (halo) this.context.strokeText(words, px, py);
    this.context.fillText(words, px, py);
  }

  line(xs, ys, colour, width = 1.5, dash = []) {
    const c = this.context;
    c.beginPath();
    ys.forEach((y, i) => y !== null && c[i && ys[i - 1] !== null ? "lineTo" : "moveTo"](this.x(xs[i]), this.y(y)));
    Object.assign(c, { strokeStyle: colour, lineWidth: width, lineJoin: "bevel" });
    c.setLineDash(dash);
    c.stroke();
    c.setLineDash([]);
  }

  // The area between two lines, each given as [xs, ys].
  between([xs, ys], [otherXs, otherYs], colour) {
    const c = this.context;
    c.beginPath();
    xs.forEach((x, i) => c.lineTo(this.x(x), this.y(ys[i])));
    for (let i = otherXs.length; i--; ) c.lineTo(this.x(otherXs[i]), this.y(otherYs[i]));
    c.fillStyle = colour;
    c.fill();
  }

  shade(from, to, colour) {
    this.context.fillStyle = colour;
    this.context.fillRect(this.x(from), this.box.top, Math.max(1, this.x(to) - this.x(from)), this.box.bottom - this.box.top);
  }

  dot(x, y, fill, edge = "#fff", radius = 3.5, width = 1) {
    const c = this.context;
    c.beginPath();
    c.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
    Object.assign(c, { fillStyle: fill, strokeStyle: edge, lineWidth: width });
    c.fill();
    c.stroke();
  }

  // A curve's point, with its error.
  point(curve, i, colour, isOpen = false) {
    const at = curve.frequency[i];
    this.line([at, at], [curve.low[i], curve.high[i]], colour, 1);
    this.dot(at, curve.value[i], isOpen ? "#fff" : colour, isOpen ? colour : "#fff", 3.4);
  }

  observed(curve) {
    this.between([curve.frequency, curve.low], [curve.frequency, curve.high], "#1c253022");
    this.line(curve.frequency, curve.value, COLOURS.ink, 1.8);
  }

  distance(at, x, y) {
    return Math.hypot(this.x(x) - at.px, this.y(y) - at.py);
  }

  listen() {
    const { canvas, actions } = this;
    const place = (event) => {
      const corner = canvas.getBoundingClientRect();
      const px = Math.min(Math.max(event.clientX - corner.left, this.box.left), this.box.right);
      const py = Math.min(Math.max(event.clientY - corner.top, this.box.top), this.box.bottom);
      return { px, py, x: this.x.value(px), y: this.y.value(py), shift: event.shiftKey };
    };
    let start = null;
    let grabbed = null;
    canvas.onpointerdown = (event) => {
      if (event.button || !this.box) return;
      canvas.setPointerCapture(event.pointerId);
      start = place(event);
      grabbed = actions.grab?.(start);
    };
    canvas.onpointermove = (event) => {
      if (!this.box) return;
      const at = place(event);
      if (!start) actions.hover?.(at);
      else if (grabbed) {
        grabbed.isMoved ||= !grabbed.click || Math.hypot(at.px - start.px, at.py - start.py) > DRAG;
        if (grabbed.isMoved) grabbed.move(at);
      } else if (actions.select && (this.selection || Math.hypot(at.px - start.px, at.py - start.py) > DRAG)) {
        this.selection = [start, at];
        this.drawOverlay();
      }
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      const [from, selection, held] = [start, this.selection, grabbed];
      start = grabbed = this.selection = null;
      if (held) (held.isMoved || !held.click ? held.drop : held.click)();
      else if (event.type === "pointercancel") this.drawOverlay();
      else if (selection) actions.select(...selection.sort((a, b) => a.px - b.px));
      else if (from) actions.click?.(from);
      if (selection) this.drawOverlay();
    };
    canvas.onpointerleave = () => actions.hover?.(null);
    canvas.onkeydown = (event) => {
      if (!(event.ctrlKey || event.metaKey || event.altKey) && actions.key?.(event)) event.preventDefault();
    };
    if (actions.wheel) {
      canvas.onwheel = (event) => {
        event.preventDefault();
        actions.wheel(place(event), event.deltaY);
      };
    }
  }
}

export const frequencyAxis = (range) => ({ range, log: true, label: "Frequency (Hz)" });

const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [240, 220, 40]];

// The red, green and blue of a share from 0 to 1.
export function rampAt(share) {
  const place = Math.min(Math.max(share || 0, 0), 0.999) * (RAMP.length - 1);
  const [low, high] = RAMP.slice(Math.floor(place));
  return low.map((part, i) => Math.round(part + (high[i] - part) * (place % 1)));
}

// A scale of colours within the plot, so that a saved picture has it too.
export function drawRamp(plot, label, ends, isLow = false) {
  const [c, width] = [plot.context, 170];
  const [left, top] = [plot.box.right - width - 16, isLow ? plot.box.bottom - 58 : plot.box.top];
  c.fillStyle = "#ffffffd8";
  c.fillRect(left - 10, top + 4, width + 20, 48);
  for (let i = 0; i < width; i++) {
    c.fillStyle = `rgb(${rampAt(i / width).join(" ")})`;
    c.fillRect(left + i, top + 24, 1.5, 9);
  }
  plot.text(label, left + width / 2, top + 14, { colour: COLOURS.ink });
  ends.forEach((end, i) => plot.text(end, left + i * width, top + 43, { align: i ? "right" : "left" }));
}

// Of bytes by column, each from the bottom up. `colourOf` gives a byte's red, green, blue and opacity.
export function bitmapOf(levels, rows, colourOf) {
  const canvas = h("canvas", { width: levels.length / rows, height: rows });
  const [pixels, colours] = [new ImageData(canvas.width, rows), Array.from({ length: 256 }, (_, level) => colourOf(level))];
  levels.forEach((level, i) => pixels.data.set(colours[level], 4 * ((rows - 1 - (i % rows)) * canvas.width + Math.floor(i / rows))));
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}
