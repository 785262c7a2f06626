// What is known of the site, the run, and its ensemble and grade.
import { button, card, empty, fill, h, legend, notes, number, rounded, sentence } from "./dom.js";
import { COLOURS, Plot, extent, frequencyAxis } from "./plot.js";
import { reportAddress, runControls } from "./run.js";
import { settingsOf } from "./settings.js";
import { call, edit, store } from "./store.js";

const MOST_FITS = 4;

function ensembleCard({ depth, band, resolved, shown, models: [best, ...others] }) {
  const plot = new Plot("Ensemble", () => {
    plot.frame({ range: [0, 1.1 * extent([band[2] ?? [], best[0].filter((_, i) => best[1][i] < depth.at(-1))])[1]], label: "Vs (m/s)" }, { range: [depth.at(-1), 0], label: "Depth (m)" });
    for (const model of others) plot.line(...model, "#aab2bb55", 1);
    if (band.length) {
      plot.between([band[0], depth], [band[2], depth], "#1f5f9e33");
      plot.line(band[1], depth, COLOURS.blue, 2.2);
    }
    plot.line(...best, COLOURS.orange, 1.8);
    if (!resolved) return;
    plot.line([0, 1e5], [resolved, resolved], COLOURS.ink, 1, [2, 3]);
    plot.text(`Resolved to ${number(resolved, 2)} m`, plot.box.left + 6, plot.y(resolved) - 10, { align: "left", halo: true, colour: COLOURS.ink });
  });
  return card("Shear-wave velocity", legend({ "90%": COLOURS.pale, Median: COLOURS.blue, [shown]: COLOURS.orange }), plot.element);
}

function fitCard(fit) {
  const plot = new Plot(`Fit of the ${fit.label}`, () => {
    const range = extent([fit.low, fit.high, fit.predicted], fit.isRatio ? 1.25 : 1.08);
    plot.frame(frequencyAxis(extent([fit.frequency], 1.04)), { range, log: fit.isRatio, label: fit.isRatio ? "Ratio" : "m/s" });
    if (fit.label === "H/V") plot.observed(fit);
    else fit.frequency.forEach((_, i) => plot.point(fit, i, COLOURS.ink));
    plot.line(fit.frequency, fit.predicted, COLOURS.orange, 2);
  });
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

export function inversionView() {
  const [stage, side, outcome, known] = [h(".stage.split"), h("aside.card"), h("div"), h("div")];
  const run = runControls(false);
  side.append(known, run.element, outcome);

  async function update() {
    const { project, site } = store.state;
    const own = settingsOf("inversion");
    const hasRecords = project.record || project.arrays.length + project.shots.length;
    known.hidden = site?.job === "hv";
    fill(
      known,
      h("h2", {}, "What is known"),
      own.range("Depth to bedrock (m)", "depth"),
      own.range("Water table (m)", "water_table"),
      own.choice("Building code", "code", store.options.codes),
      own.number("Foundation depth (m)", "foundation_depth"),
      h("p.hint", {}, "Give one value or a range. Leave empty what you do not know.", project.start_from_layers && " The trial model is taken as a borehole log."),
    );
    await run.refresh(site ? "Rerun this site" : "Run the inversion");
    const { result, isCurrent, report } = await call("result");
    const links = report && h(".row", {}, h("a.button", { href: reportAddress(report), target: "_blank" }, "Open the report"), h("a.button", { href: reportAddress(report), download: "report.html" }, "Save a copy"));
    if (!result) {
      const text = site?.job === "hv" ? "This survey measures H/V alone." : hasRecords ? "Say what you know of the site, and run. It takes about a minute." : "Open some records first.";
      fill(stage, empty("No inversion yet", text));
      return fill(outcome, links);
    }
    fill(stage, ensembleCard(result), h(".stage.fits", {}, result.fits.slice(0, MOST_FITS).map(fitCard)));
    const toModel = async () => {
      if (await edit((each) => (each.layers = result.layers.map((layer) => layer.map((value) => rounded(value, 4)))))) location.hash = "model";
    };
    fill(
      outcome,
      h("h2", {}, "Result"),
      !isCurrent && h("p.flag", { id: "stale" }, "The settings or the files have changed since this run. Run it again."),
      h("p", {}, h(`span.badge.${result.grade}`, { id: "grade" }, sentence(result.grade))),
      answerOf(result),
      links,
      h("p.hint", {}, `It is saved as ${report}, with the curves and profiles beside it.`),
      !site && !project.start_from_layers && h(".row", {}, button("Try the best model by hand", toModel)),
      notes(result.warnings),
    );
  }

  return { stage, side, update };
}
