// Edits of a dispersion curve's points, as the options that the library takes.
import { rounded } from "./dom.js";
import { holds, joined, without } from "./spans.js";
import { assign } from "./store.js";

export const EDITS = ["trim", "points"]; // how the names of those options begin
const OPEN_END = 1e6;
const [SAME_RIDGE, SAME_POINT, BOX] = [0.03, 0.05, 0.04]; // in the logarithms of frequency and velocity
const apart = (a, b) => Math.abs(Math.log(a / b));

// The span of frequency that holds these points of a curve, and no others. At the curve's end it
// has none, so that points which a later measurement adds there are left out too.
function spanOf({ frequency }, first, last) {
  const [order, ends] = [frequency.toSorted((a, b) => a - b), [frequency[first], frequency[last]].sort((a, b) => a - b)];
  const [below, above] = [order.findLast((f) => f < ends[0]), order.find((f) => f > ends[1])];
  return [below ? rounded(Math.sqrt(below * ends[0]), 5) : 0, above ? rounded(Math.sqrt(above * ends[1]), 5) : OPEN_END];
}

const isInBox = ([low, high, slowest, fastest], f, v) => low <= f && f <= high && slowest <= v && v <= fastest;
const boxOf = (f, v) => [f * 0.995, f * 1.005, v * (1 - BOX), v * (1 + BOX)].map((end) => rounded(end, 5));

export function isTrimmed(options, curve, i) {
  if (curve.trim === "trim_ridges") return (options.trim_ridges ?? []).some((box) => isInBox(box, curve.frequency[i], curve.value[i]));
  return Boolean(curve.trim) && holds(options[curve.trim], curve.frequency[i]);
}

export function trim(options, curve, points, isKept) {
  if (curve.trim === "trim_ridges") {
    const others = (options.trim_ridges ?? []).filter((box) => !points.some((i) => isInBox(box, curve.frequency[i], curve.value[i])));
    assign(options, curve.trim, [...others, ...(isKept ? [] : points.map((i) => boxOf(curve.frequency[i], curve.value[i])))]);
  } else if (curve.trim) assign(options, curve.trim, (isKept ? without : joined)(options[curve.trim], spanOf(curve, points[0], points.at(-1))));
}

const isOwnPoint = (curve, i) => ([f, v, mode]) => mode === curve.mode && apart(f, curve.frequency[i]) < SAME_POINT && apart(v, curve.value[i]) < 1e-3;
export const isPlaced = (options, curve, i) => (options[curve.points] ?? []).some(isOwnPoint(curve, i));

export function unplace(options, curve, i) {
  assign(options, curve.points, (options[curve.points] ?? []).filter((point) => !isOwnPoint(curve, i)(point)));
}

// `line` has the options `points` and `trim` of the wave that it goes on, and the `mode`.
export function place(options, line, frequency, velocity) {
  const point = [rounded(frequency, 5), rounded(velocity, 4), line.mode];
  const others = (options[line.points] ?? []).filter(([f, , mode]) => mode !== line.mode || apart(f, frequency) > 0.01);
  options[line.points] = [...others, point];
  if (line.mode === 0 && holds(options[line.trim], frequency)) assign(options, line.trim, without(options[line.trim], [frequency * 0.98, frequency * 1.02].map((end) => rounded(end, 5))));
}

export const isOnCurve = (curve, [f, v]) => curve.frequency.some((own, i) => Math.hypot(apart(own, f), apart(curve.value[i], v)) < SAME_RIDGE);
export const middleOf = (curve, i = Math.floor(curve.frequency.length / 2)) => [rounded(curve.frequency[i], 4), rounded(curve.value[i], 4)];

// With this ridge marked as a mode, or with null not marked. Earlier marks on it give way.
export const marksWith = (options, curve, mode) => [...(options.ridges ?? []).filter((each) => !isOnCurve(curve, each)), ...(mode === null ? [] : [[...middleOf(curve), mode]])];
