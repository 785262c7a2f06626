// The table of sites, which sorts and filters. Only the rows in sight are made.
import { button, card, fill, h, number, plural, row, select } from "./dom.js";
import { csvOf, download } from "./saving.js";
import { store } from "./store.js";

const [ROW_HEIGHT, SPARE_ROWS] = [26, 30];
export const STATES = { stale: "out of date", new: "not run", unknown: "files out of reach" };
const COLUMNS = {
  Site: (site) => site.name,
  "f0 (Hz)": (site) => site.f0,
  "Depth (m)": (site) => site.depth,
  "Vs30 (m/s)": (site) => site.vs30,
  Verdict: (site) => site.verdict,
  State: (site) => STATES[site.state] ?? (site.corrected ? "corrected" : null),
  Findings: (site) => site.findings.join(", ") || null,
};
const natural = new Intl.Collator("en", { numeric: true }).compare;
const tagsOf = (site) => [...site.findings.map((code) => `Finding: ${code}`), site.verdict && `Verdict: ${site.verdict}`, STATES[site.state] && `State: ${STATES[site.state]}`, site.corrected && "State: corrected"].filter(Boolean);
// They outlast a visit to another view.
const choice = { column: null, sign: 1, tag: null, search: "" };

// `onchange` is given the names that are listed, whenever those or the ticks change.
export function listCard(choose, onchange) {
  const [scroll, count, filter, head, body] = [h(".scroll"), h("span", { id: "count" }), h("span"), h("thead"), h("tbody")];
  let [sites, listed] = [[], []];
  scroll.append(h("table.sites", {}, head, body));

  function box(label, names) {
    const change = (event) => {
      for (const name of names) store.ticked[event.target.checked ? "add" : "delete"](name);
      draw();
    };
    return h("input", { type: "checkbox", "aria-label": label, checked: names.length > 0 && names.every((name) => store.ticked.has(name)), onclick: (event) => event.stopPropagation(), onchange: change });
  }

  function siteRow(site) {
    const figure = (value, isEstimate) => h(isEstimate ? "span.estimate" : "span", { title: isEstimate ? "Estimated from other sites, or from a law" : null }, number(value));
    const [state, findings] = [COLUMNS.State(site), COLUMNS.Findings(site)];
    const cells = [
      box(`Tick ${site.name}`, [site.name]),
      button(site.name, null, {}, ".link"),
      number(site.f0) + (site.f0_in_doubt ? "?" : ""),
      figure(site.depth, site.depth && site.depth_from !== "listed"),
      figure(site.vs30, site.scale_from === "neighbours"),
      h(["Failed", "Unreliable", "In doubt"].includes(site.verdict) ? "span.flag" : "span", {}, site.verdict),
      h(site.state === "stale" ? "span.flag" : "span.hint", {}, state),
      h("span.hint", { title: findings }, findings),
    ];
    return Object.assign(row(cells, site.name === store.state.name ? ".chosen" : ""), { onclick: () => choose(site.name) });
  }

  function drawRows() {
    const first = Math.max(0, Math.floor(scroll.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const last = Math.min(listed.length, first + Math.ceil(innerHeight / ROW_HEIGHT) + 2 * SPARE_ROWS);
    const gap = (rows) => {
      const element = h("tr", { "aria-hidden": "true" });
      element.style.height = `${rows * ROW_HEIGHT}px`;
      return rows > 0 && element;
    };
    fill(body, gap(first), listed.slice(first, last).map(siteRow), gap(listed.length - last));
  }

  function compare(a, b) {
    const [first, second] = [a, b].map(COLUMNS[choice.column]);
    if (first === null || second === null) return (first === null) - (second === null);
    return choice.sign * (typeof first === "string" ? natural(first, second) : first - second);
  }

  function draw() {
    const counts = new Map(choice.tag ? [[choice.tag, 0]] : []);
    for (const tag of sites.flatMap(tagsOf)) counts.set(tag, (counts.get(tag) ?? 0) + 1);
    const tags = [[null, "All sites"], ...[...counts].sort().map(([tag, own]) => [tag, `${tag} (${own})`])];
    if (filter.tags !== (filter.tags = JSON.stringify(tags))) fill(filter, select("Filter", tags, choice.tag, (tag) => ((choice.tag = tag), draw())));
    listed = sites.filter((site) => site.name.toLowerCase().includes(choice.search) && (!choice.tag || tagsOf(site).includes(choice.tag)));
    if (choice.column) listed.sort(compare);
    const names = listed.map((site) => site.name);
    [store.order, store.hidden] = [names, new Set(sites.map((site) => site.name)).difference(new Set(names))];
    const sortBy = (column) => () => (Object.assign(choice, { column, sign: choice.column === column ? -choice.sign : 1 }), draw());
    const heading = (column) => h("th", {}, button(column + (choice.column === column ? (choice.sign > 0 ? " ▲" : " ▼") : ""), sortBy(column), { "aria-label": `Sort by ${column}` }, ".link"));
    fill(head, h("tr", {}, h("th", {}, box("Tick all that are listed", names)), Object.keys(COLUMNS).map(heading)));
    count.textContent = listed.length < sites.length ? `${listed.length} of ${plural(sites.length, "site")}` : plural(sites.length, "site");
    drawRows();
    onchange(names);
  }

  function reveal(name) {
    const top = ROW_HEIGHT * listed.findIndex((site) => site.name === name);
    if (top >= 0) scroll.scrollTop = Math.min(Math.max(scroll.scrollTop, top + 2.2 * ROW_HEIGHT - scroll.clientHeight), top);
    drawRows();
  }

  scroll.onscroll = drawRows;
  const finder = h("input", { value: choice.search, placeholder: "Find a site", "aria-label": "Find a site", oninput: () => ((choice.search = finder.value.trim().toLowerCase()), draw()) });
  const rows = () => [Object.keys(COLUMNS), ...listed.map((site) => Object.values(COLUMNS).map((of) => of(site)))];
  const save = h("span.saving", {}, button("CSV", () => download(`${store.state.folder} - sites.csv`, csvOf(rows())), { "aria-label": "Save the table as CSV" }));
  return { element: card("Sites", count, h(".row", {}, finder, filter, save), scroll), show: (given) => ((sites = given), draw()), draw, reveal };
}
