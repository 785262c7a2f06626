// The tabs, the choice of site, undo, and files that are dropped anywhere on the page.
import { breaksView } from "./breaks.js";
import { dispersionView } from "./dispersion.js";
import { empty, failure, fill, h, link } from "./dom.js";
import { filesView, openDropped } from "./files.js";
import { hvView } from "./hv.js";
import { inversionView } from "./inversion.js";
import { modelView } from "./model.js";
import { follow, start } from "./run.js";
import { sectionView } from "./section.js";
import { sitesView } from "./sites.js";
import { act, call, say, showSite, store } from "./store.js";

const always = () => true;
const VIEWS = {
  sites: ["Sites", sitesView, always],
  files: ["Files", filesView, always],
  hv: ["H/V", hvView, always],
  dispersion: ["Dispersion", dispersionView, always],
  model: ["Model", modelView, always],
  inversion: ["Inversion", inversionView, always],
  breaks: ["First breaks", breaksView, ({ site }) => site?.shots.length || site?.line.picks],
  section: ["Section", sectionView, ({ site, survey }) => !survey && (site?.shots.length || site?.line.curves)],
};
const OF_ALL_SITES = ["sites", "files"];
const [main, nav, chooser, sites, undo, redo, deliver] = ["main", "nav", "#chooser", "#site", "#undo", "#redo", "#deliver"].map((name) => document.querySelector(name));
let [shown, listed, stepping] = [{ name: null }, null, null];

function wanted(tabs) {
  const { site, names, surveys } = store.state;
  if (tabs.includes(location.hash.slice(1))) return location.hash.slice(1);
  if (names.length !== 1 || !site) return names.length || surveys.length ? "sites" : "files";
  return site.record || site.arrays.length ? "hv" : "dispersion";
}

// It stands in for a view of one site, when there is none to show.
function withoutSite() {
  const stage = h(".stage");
  const none = () => empty("No site yet", "Drop records, curves or boreholes on the page.", link("Choose files", "#files"));
  return { stage, side: h("aside.card"), update: async () => fill(stage, store.state.fault ? failure("This site cannot be opened", { message: store.state.fault }) : none()) };
}

function drawHeader(tabs, name) {
  const { state } = store;
  fill(nav, tabs.map((key, i) => h("a", { href: `#${key}`, title: `Key ${i + 1}`, "aria-current": key === name ? "page" : null }, VIEWS[key][0])));
  if (listed !== (listed = JSON.stringify(state.names))) sites.replaceChildren(...state.names.map((each) => h("option", { value: each }, each)));
  [sites.value, chooser.hidden, deliver.hidden] = [state.name, !state.name, !state.name];
  [undo.disabled, redo.disabled] = [!state.canUndo, !state.canRedo];
  const subject = OF_ALL_SITES.includes(name) ? null : state.name;
  deliver.title = `The Word report, the workbook and the figures of ${name === "section" ? "this section" : subject ? "this site" : "all sites"}`;
  deliver.onclick = () => start({ task: name === "section" ? "deliver-section" : "deliver", site: subject });
}

async function show() {
  const tabs = Object.keys(VIEWS).filter((key) => VIEWS[key][2](store.state));
  const name = wanted(tabs);
  history.replaceState(null, "", `#${name}`);
  sessionStorage.site = store.state.name ?? "";
  drawHeader(tabs, name);
  const make = store.state.site || OF_ALL_SITES.includes(name) ? VIEWS[name][1] : withoutSite;
  if (shown.make !== make) {
    shown = { make, view: make() };
    main.replaceChildren(shown.view.stage, shown.view.side);
  }
  await shown.view.update().catch((error) => say(error.message, true));
}

// In the table's order, and among the sites that its filters leave.
async function step(by) {
  const known = new Set(store.state.names);
  const order = [...new Set([...store.order, ...known])].filter((name) => known.has(name) && !store.hidden.has(name));
  const from = order.indexOf(stepping ?? store.state.name);
  const next = (stepping = order[from < 0 ? 0 : from + by] ?? stepping);
  if (next) await showSite(next);
  if (stepping === next) stepping = null;
}

undo.onclick = () => act("undo", { again: false });
redo.onclick = () => act("undo", { again: true });
sites.onchange = () => showSite(sites.value);
document.querySelector("#previous").onclick = () => step(-1);
document.querySelector("#next").onclick = () => step(1);
document.querySelector("#message button").onclick = () => say("");
window.onhashchange = show;

document.onkeydown = (event) => {
  if (event.key === "Escape") say("");
  if (event.target.dataset.typing) return;
  const key = event.key.toLowerCase();
  if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y")) {
    event.preventDefault();
    act("undo", { again: key === "y" || event.shiftKey });
  } else if (!(event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select, input:not([type=checkbox])"))) {
    const by = { pageup: -1, k: -1, pagedown: 1, j: 1 }[key];
    if (by) {
      event.preventDefault();
      step(by);
    } else nav.children[Number(key) - 1]?.click();
  }
};

document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  if (event.type === "drop") openDropped(event.dataTransfer);
};

try {
  [store.state, store.options] = await Promise.all([call("state", { in_view: sessionStorage.site }), call("options")]);
  store.onchange = show;
  await Promise.all([show(), follow()]);
  if (sessionStorage.notice) say(sessionStorage.notice, true);
  delete sessionStorage.notice;
} catch (error) {
  say(error.message, true);
}
