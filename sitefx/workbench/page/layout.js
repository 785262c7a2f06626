// An array's sensors, which can be left out, or a line's geophones and sources.
import { card, check, fill, h } from "./dom.js";
import { COLOURS, Plot, extent } from "./plot.js";
import { assign } from "./store.js";

const excluded = (options) => [options.exclude ?? []].flat().flatMap((names) => names.split(/[\s,]+/));

export function layoutCard(settings) {
  const [hint, checks] = [h("span"), h(".checks")];
  let data = null;
  const use = (sensor, isUsed) => settings().change((options) => assign(options, "exclude", [...excluded(options).filter((name) => name !== sensor.name), ...(isUsed ? [] : [sensor.name])]));

  function paint(plot) {
    if (!data?.sensors.length) return;
    const [xs, ys] = [[...data.sensors.map((s) => s.x), ...data.sources], data.sensors.map((s) => s.y)];
    const room = 0.14 * (extent([xs])[1] - extent([xs])[0]);
    const padded = (values) => extent([values]).map((end, i) => end + (i ? room : -room));
    if (data.sources.length) plot.frame({ range: padded(xs), label: "Along the line (m)" }, { range: [-1, 1] });
    else plot.frame({ range: padded(xs), label: "East (m)" }, { range: padded(ys), label: "North (m)", isLikeX: true });
    for (const sensor of data.sensors) {
      plot.dot(sensor.x, sensor.y, sensor.isUsed ? COLOURS.blue : "#fff", sensor.isUsed ? "#fff" : COLOURS.orange, sensor.name ? 5.5 : 4, 1.5);
      if (sensor.name && data.sensors.length <= 30) plot.text(sensor.name, plot.x(sensor.x) + 9, plot.y(sensor.y), { align: "left", halo: true });
    }
    for (const x of data.sources) plot.dot(x, 0, COLOURS.orange, "#fff", 7);
  }

  const plot = new Plot("Layout", paint, {
    click(at) {
      const sensor = data.sensors.find((each) => each.name && plot.distance(at, each.x, each.y) < 10);
      if (sensor) use(sensor, excluded(settings().values).includes(sensor.name));
    },
    numbers: () => [["Sensor", "x (m)", "y (m)"], ...data.sensors.map(({ name, x, y }, i) => [name ?? i + 1, x, y])],
  });

  function draw(given) {
    data = given;
    hint.textContent = data.sources.length ? "Geophones are blue, and sources orange." : "Click a sensor to leave it out.";
    const left = excluded(settings().values);
    fill(checks, data.sensors.filter((sensor) => sensor.name).map((sensor) => check(sensor.name, !left.includes(sensor.name), (is) => use(sensor, is), sensor.fault)));
    plot.draw();
  }

  return { element: card("Layout", hint, null, [plot.element, checks]), draw };
}
