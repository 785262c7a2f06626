// The first breaks of a line of shots: their times along the line, and on each shot's traces.
import { card, empty, failure, fill, h, legend, notes, select } from "./dom.js";
import { COLOURS, Plot, extent, unpacked } from "./plot.js";
import { exportButtons } from "./saving.js";
import { siteFlag } from "./settings.js";
import { store, turns } from "./store.js";

const padded = (values, [low, high] = extent([values])) => [low - 0.03 * (high - low) - 0.5, high + 0.03 * (high - low) + 0.5];

export function breaksView() {
  const [stage, side, tools] = [h(".stage"), h("aside.card"), h("span")];
  let [data, shown] = [null, 0];
  const picksOf = (source) => data.source.flatMap((each, i) => (Math.abs(each - source) < 0.01 ? [i] : [])).sort((a, b) => data.receiver[a] - data.receiver[b]);

  function drawPicks(plot, picks, colour) {
    for (const i of picks) {
      plot.line([data.receiver[i], data.receiver[i]], [-1, 1].map((side) => data.time[i] + side * data.deviation[i]), colour, 1);
      plot.dot(data.receiver[i], data.time[i], data.isSonic[i] ? "#fff" : colour, data.isSonic[i] ? colour : "#fff", 3.2);
    }
  }

  const times = new Plot(
    "Times of the first breaks",
    (plot) => {
      if (!data) return;
      plot.frame({ range: padded([...data.receiver, ...data.source]), label: "Along the line (m)" }, { range: [0, 1.1 * extent([data.time])[1]], label: "Time (ms)" });
      for (const source of new Set(data.source)) {
        const [picks, colour] = [picksOf(source), source === data.gathers[shown]?.source ? COLOURS.orange : COLOURS.blue];
        for (const side of [-1, 1]) {
          const own = picks.filter((i) => side * (data.receiver[i] - source) > 0);
          plot.line(own.map((i) => data.receiver[i]), own.map((i) => data.time[i]), `${colour}70`, 1);
        }
        drawPicks(plot, picks, colour);
        plot.text("▲", plot.x(source), plot.box.bottom - 5, { colour });
      }
    },
    { numbers: () => [["Source (m)", "Geophone (m)", "Time (ms)", "Error (ms)"], ...data.time.map((time, i) => [data.source[i], data.receiver[i], time, data.deviation[i]])] },
  );

  const traces = new Plot("A shot's traces", (plot) => {
    const gather = data?.gathers[shown];
    if (!gather) return;
    const [{ receivers, time }, levels] = [gather, unpacked(gather.traces)];
    const [low, high] = extent([receivers]);
    const swing = (0.9 * (high - low)) / receivers.length;
    plot.frame({ range: [low - 1.5 * swing, high + 1.5 * swing], label: "Along the line (m)" }, { range: [time.at(-1), time[0]], label: "Time (ms)" });
    receivers.forEach((x, row) => plot.line(time.map((_, i) => x + (swing * ((levels[row * time.length + i] || 128) - 128)) / 127), time, "#33465c", 0.8));
    drawPicks(plot, picksOf(gather.source), COLOURS.orange);
  });
  const cards = [card("First breaks", legend({ "All shots": COLOURS.blue, "The shot below": COLOURS.orange }), times.element), card("Traces", "A pick belongs at the first motion.", tools, traces.element)];

  const takeTurn = turns();
  async function update() {
    const [{ name, site, survey }, callInTurn] = [store.state, takeTurn()];
    if (!stage.firstChild) fill(stage, empty("Picking…", "It takes a few seconds."));
    const outcome = await callInTurn("breaks", { site: name });
    if (!outcome || name !== store.state.name) return;
    data = outcome.answer ?? null;
    fill(
      side,
      h("h2", {}, "First breaks"),
      data && [h("p", { id: "summary" }, data.summary), site.line.picks && h("p.hint", {}, site.line.picks), data.isSonic.includes(true) && h("p.hint", {}, "Open circles keep time with sound in air, and are not fitted."), notes(data.warnings)],
      !survey && [siteFlag("Fit them in the site's inversion", "fit_breaks"), h("p.hint", {}, "They fix Vp and the water table. To use picks of your own, drop their .sgt file on the page.")],
      data && exportButtons("Save the picks as", { what: "breaks" }, { CSV: ".csv", pyGIMLi: ".sgt" }),
    );
    if (!data) return fill(stage, failure("There are no first breaks", outcome.error));
    shown = Math.max(Math.min(shown, data.gathers.length - 1), 0);
    fill(tools, select("Shot", data.gathers.map((each, i) => [i, `${each.name}, at ${each.source} m`]), shown, (i) => ((shown = i), times.draw(), traces.draw())));
    fill(stage, cards.slice(0, data.gathers.length ? 2 : 1));
    times.draw();
    traces.draw();
  }

  return { stage, side, update };
}
