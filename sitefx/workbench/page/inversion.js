// What is known of the site, the run, and its ensemble and grade.
import { button, card, empty, failure, fill, h, legend, link, notes, number, rounded, sentence } from "./dom.js";
import { drawLog } from "./log.js";
import { COLOURS, Plot, extent, frequencyAxis } from "./plot.js";
import { runButton } from "./run.js";
import { curveRows } from "./saving.js";
import { settingsOf, siteFlag } from "./settings.js";
import { address, edit, store, turns } from "./store.js";

const STATES = { stale: "The settings or the files have changed since this run, or an earlier release made it. Run it again.", unknown: "Its files are out of reach, so this result may be out of date." };

export function ensembleCard({ depth, band, resolved, shown, log, models: [best, ...others] }) {
  const plot = new Plot("Ensemble", () => {
    plot.frame({ range: [0, (log ? 1.3 : 1.1) * extent([band[2] ?? [], best[0].filter((_, i) => best[1][i] < depth.at(-1))])[1]], label: "Vs (m/s)" }, { range: [depth.at(-1), 0], label: "Depth (m)" });
    for (const model of others) plot.line(...model, "#aab2bb55", 1);
    if (band.length) {
      plot.between([band[0], depth], [band[2], depth], "#1f5f9e33");
      plot.line(band[1], depth, COLOURS.blue, 2.2);
    }
    if (log) drawLog(plot, log);
    plot.line(...best, COLOURS.orange, 1.8);
    if (!resolved) return;
    plot.line([0, 1e5], [resolved, resolved], COLOURS.ink, 1, [2, 3]);
    plot.text(`Resolved to ${number(resolved, 2)} m`, plot.box.left + 6, plot.y(resolved) - 10, { align: "left", halo: true, colour: COLOURS.ink });
  }, { numbers: () => [["Depth (m)", "Vs 5% (m/s)", "Vs 50% (m/s)", "Vs 95% (m/s)"], ...depth.map((each, i) => [each, ...band.map((line) => line[i])])] });
  return card("Shear-wave velocity", legend({ "90%": COLOURS.pale, Median: COLOURS.blue, [shown]: COLOURS.orange }), plot.element);
}

export function fitCard(fit) {
  const plot = new Plot(`Fit of the ${fit.label}`, () => {
    const range = extent([fit.low, fit.high, fit.predicted], fit.isRatio ? 1.25 : 1.08);
    plot.frame({ ...frequencyAxis(extent([fit.frequency], 1.04)), label: fit.axes[0] }, { range, log: fit.isRatio, label: fit.isRatio ? "Ratio" : fit.axes[1].replace(/.*\((.+)\)/, "$1") });
    if (fit.label === "H/V") plot.observed(fit);
    else fit.frequency.forEach((_, i) => plot.point(fit, i, COLOURS.ink));
    plot.line(fit.frequency, fit.predicted, COLOURS.orange, 2);
  }, { numbers: () => curveRows([{ ...fit, name: "Observed" }, { name: "Predicted", frequency: fit.frequency, value: fit.predicted }], fit.axes) });
  return card(sentence(fit.label), fit.label === "H/V" && "Diffuse, total", plot.element);
}

function answerOf(result) {
  if (result.doubts.length) return [h("p", {}, "No Vs30 or site class is given."), notes(result.doubts)];
  const { vs30, interval, siteClass } = result;
  return [
    h(".figure", { id: "vs30" }, `${number(vs30)} m/s `, h("small", {}, "Vs30")),
    h("p", {}, interval[0] ? `90% interval: ${interval.map((end) => number(end)).join(" to ")} m/s` : "It has no interval."),
    siteClass
      ? [h("p", {}, "Class ", h("b", {}, siteClass.name), ` by ${siteClass.code}. The velocity scale comes from the ${result.scaleFrom}.`), notes(siteClass.notes)]
      : h("p.flag", {}, "This comes from the prior, and is not measured. Give a depth, or add an array or shots."),
  ];
}

// What goes into the inversion, so that nothing does unseen.
function contents(site) {
  const used = (sources, noun) => sources.map((each, i) => `${noun}${sources.length > 1 ? ` ${i + 1}` : ""}${each.left_out ? " (left out)" : ""}`);
  return [
    (site.record || site.arrays.length > 0) && `H/V${site.fit_hv ? "" : " (left out)"}`,
    ...used(site.arrays, "array"),
    ...used(site.shots, "shots"),
    ...used(site.curves, "curves"),
    site.fit_breaks && (site.shots.length > 0 || site.line.picks) && "first breaks",
    site.borehole?.role === "borehole" && "the borehole",
    site.start_from_layers && "the trial model, as the start",
  ].filter(Boolean);
}

export function inversionView() {
  const [stage, side, outcome, known] = [h(".stage.split"), h("aside.card"), h("div"), h("div")];
  side.append(known, outcome);

  const takeTurn = turns();
  async function update() {
    const [{ site, name, survey }, callInTurn] = [store.state, takeTurn()];
    const [own, data, isOfHV] = [settingsOf("inversion"), contents(site), survey && !site.invert];
    fill(
      known,
      h("h2", {}, isOfHV ? "Run" : "What is known"),
      !isOfHV && [
        own.range("Depth to bedrock (m)", "depth"),
        own.range("Water table (m)", "water_table"),
        own.choice("Building code", "code", store.options.codes),
        own.number("Foundation depth (m)", "foundation_depth"),
        h("p.hint", {}, "Give one value or a range, or such as >25 if a hole found no rock. Leave empty what you do not know."),
        data.length > 0 && h("p.hint", { id: "contents" }, `It is fitted to: ${data.join(", ")}.`),
      ],
      !survey && site.invert && !site.arrays.length && !site.shots.length && siteFlag("Invert it whenever the sites are run", "invert"),
      h(".row", {}, runButton(survey ? "Run the sites that changed" : "Run the inversion", { task: "run", site: name, invert: true })),
    );
    const found = await callInTurn("result", { site: name });
    if (!found || name !== store.state.name) return;
    if (found.error) {
      fill(outcome);
      return fill(stage, failure("The last result cannot be read", found.error));
    }
    const { result, state, report } = found.answer;
    const links = report && h(".row", {}, link("Open the report", address("report", report), { target: "_blank" }), link("Save a copy", address("report", report), { download: "report.html" }));
    const stale = STATES[state] && h("p.flag", { id: "stale" }, STATES[state]);
    if (!result) {
      fill(stage, empty("No inversion yet", isOfHV ? "This survey measures H/V alone." : data.length ? "Say what you know of the site, and run. It takes under a minute." : "This site has no records or curves."));
      return fill(outcome, report && [h("h2", {}, "Its H/V"), stale, links]);
    }
    fill(stage, ensembleCard(result), h(".stage.fits", {}, result.fits.map(fitCard)));
    const toModel = async () => {
      if (await edit((each) => (each.layers = result.layers.map((layer) => layer.map((value) => rounded(value, 4)))))) location.hash = "model";
    };
    fill(
      outcome,
      h("h2", {}, "Result"),
      stale,
      h("p", {}, h(`span.badge.${result.grade}`, { id: "grade" }, sentence(result.grade))),
      answerOf(result),
      links,
      h("p.hint", {}, `It is saved as ${report}, with the curves and profiles beside it.`),
      !site.start_from_layers && h(".row", {}, button(`Try the ${result.shown.toLowerCase()} model by hand`, toModel)),
      notes(result.warnings),
    );
  }

  return { stage, side, update };
}
