// All the sites of a project or a survey: their map, their table, and what concerns them together.
import { button, empty, failure, field, fill, h, input, link, notes, number, parsed, plural, removal, select } from "./dom.js";
import { listCard } from "./list.js";
import { mapCard } from "./map.js";
import { overlayCards } from "./overlay.js";
import { runButton } from "./run.js";
import { siteField } from "./settings.js";
import { act, address, ask, say, showSite, store, turns } from "./store.js";

const COVER = { title: "Project", client: "Client", job_number: "Job number", author: "Author", checker: "Checked by", logo: "Logo's file" };
const STALE = { stale: "These figures are out of date: its files or its settings have changed since. Run it again.", unknown: "Its files are out of reach, so these figures may be out of date." };
const opened = new Set(); // the folds of the side, by title
const bookName = (survey) => (survey === null ? "This folder's own project" : `The survey in ${survey === "." ? "this folder" : survey}`);

function fold(title, ...children) {
  return h("details", { open: opened.has(title), ontoggle: (event) => opened[event.target.open ? "add" : "delete"](title) }, h("summary", {}, title), children);
}

function figuresOf(site) {
  const ranged = (key, unit) => `${number(site[key])} ${unit}${site[`${key}_5_percent`] && site[`${key}_5_percent`] < site[`${key}_95_percent`] ? ` (${number(site[`${key}_5_percent`])} to ${number(site[`${key}_95_percent`])})` : ""}`;
  return [
    STALE[site.state] && h("p.flag", { id: "stale" }, STALE[site.state]),
    site.reason && h("p.flag", {}, site.f0 ? `Its last run failed, so these figures are from before: ${site.reason}` : site.reason),
    site.f0 ? h(".figure", { id: "f0" }, `${number(site.f0)} Hz${site.f0_in_doubt ? ", in doubt" : ""}`) : !site.reason && h("p.hint", {}, site.status ? "It has no f0." : "It has not been run."),
    site.depth && h("p", {}, `Bedrock at ${ranged("depth", "m")}${site.depth_from === "listed" ? "" : ", estimated"}`),
    site.vs30 ? h("p", {}, `Vs30 ${ranged("vs30", "m/s")}, ${site.scale_from === "neighbours" ? "from other sites" : (site.grade ?? "as listed")}`) : site.grade === "unreliable" && h("p.flag", {}, "Unreliable, so no Vs30 is given."),
    site.isFar && h("p.flag", {}, "It lies far from the rest, and is on no map. Check its coordinates."),
    site.warnings && fold("Its warnings", h("p.hint", {}, site.warnings)),
  ];
}

function mapSettings({ maps }) {
  const set = (name, read) => (text) => act("edit-maps", () => ({ maps: { ...store.state.maps, [name]: text ? read(text) : null } }));
  const own = (label, name, placeholder, read = String) => field(label, input(label, [maps[name] ?? ""].flat().join(", "), set(name, read), placeholder));
  return fold(
    "Maps",
    own("Coordinate system", "crs", "such as EPSG:32631"),
    own("Depth law", "law", "a and b, or the cover's Vs"),
    own("Elevations' file", "dem", "drop a GeoTIFF"),
    own("Cell size (m)", "cell_size", "auto", parsed),
    own("Section through", "section", "names of sites", (text) => text.split(/\s*[,;]\s*/)),
    field("Building code", select("Building code of the maps", store.options.codes, maps.code ?? store.options.codes[0], set("code", String))),
  );
}

function coverSettings(cover) {
  const set = (name) => (text) => act("edit-cover", () => ({ cover: Object.assign(cover, { [name]: text }) }));
  return fold(
    "The deliverable's cover",
    Object.entries(COVER).map(([name, label]) => field(label, input(label, cover[name], set(name)))),
    field("Units", select("Units", [["", "Metres"], ["feet", "Feet"]], cover.units === "feet" ? "feet" : "", set("units"))),
  );
}

export function sitesView() {
  const [stage, side, upper, details, whole] = [h(".stage.sites"), h("aside.card"), h(".stage.across"), h("div"), h("div")];
  let [data, cover, overlays, overlaid, stamp] = [null, {}, [], "[]", null];
  side.append(details, whole);

  function arrange() {
    const cards = [data.sites.some((site) => site.place) && map.element, ...overlays].filter(Boolean);
    if (cards.length !== upper.children.length || cards.some((each, i) => each !== upper.children[i])) fill(upper, cards);
    upper.hidden = !cards.length;
    stage.classList.toggle("sites", cards.length > 0);
    if (!list.element.isConnected) fill(stage, upper, list.element);
  }

  const takeOverlayTurn = turns();
  async function overlay(names) {
    const outcome = names.length ? await takeOverlayTurn()("overlay", { names }) : (takeOverlayTurn(), { answer: { curves: [] } });
    if (!outcome) return;
    overlays = outcome.error ? [empty("No overlay", outcome.error.message)] : overlayCards(outcome.answer.curves);
    overlays[0]?.classList.replace("empty", "notice");
    arrange();
  }

  const ticked = () => store.state.names.filter((name) => store.ticked.has(name));
  const map = mapCard(showSite);
  const list = listCard(showSite, (names) => {
    map.draw(names);
    if (overlaid === (overlaid = JSON.stringify(ticked()))) return;
    overlay(ticked());
    drawWhole();
  });

  function drawDetails() {
    const { site, name, survey } = store.state;
    const own = data?.sites.find((each) => each.name === name);
    const view = site?.record || site?.arrays.length || (own?.f0 && site?.curves.length) ? "hv" : site?.shots.length || site?.curves.length ? "dispersion" : null;
    const place = [["Latitude", "latitude"], ["Longitude", "longitude"], ["x", "x"], ["y", "y"], ["Elevation (m)", "elevation"]];
    fill(
      details,
      own && [
        h("h2", {}, "Site"),
        survey || !site ? h("p", {}, h("b", {}, name), own.corrected && " (corrected)") : siteField("Name", "name", String),
        figuresOf(own),
        store.state.fault && !own.reason && h("p.hint", {}, store.state.fault),
        h(".row", {}, view && link("Look at it", `#${view}`), own.report && link("Its report", address("report", own.report), { target: "_blank" }), !survey && removal("Remove", () => act("remove", { names: [name] }), "Remove this site")),
        !survey && site && fold("Its position", place.map(([label, key]) => siteField(label, key)), siteField("Zone", "zone", (text) => text || null), h("p.hint", {}, "Or drop a table of names and coordinates on the page, for all sites at once.")),
      ],
    );
  }

  function drawWhole() {
    const [{ survey, surveys, names }, some] = [store.state, ticked()];
    const invert = (is_so) => () => act("invert", { names: some, is_so });
    fill(
      whole,
      some.length > 0 && [
        h("h2", {}, `${plural(some.length, "site")} ticked`),
        h(".row", {}, button("Untick", () => (store.ticked.clear(), list.draw())), !survey && [button("Invert when run", invert(true)), button("Only measure H/V", invert(false)), removal("Remove", () => act("remove", { names: some }), "Remove the ticked sites")]),
      ],
      h("h2", {}, survey ? "Survey" : "Project"),
      surveys.length > 0 && select("What is open", [null, ...surveys].map((each) => [each, bookName(each)]), survey, (each) => (store.ticked.clear(), act("open", { survey: each }))),
      names.length > 0 && [
        h(".row", {}, runButton("Run the sites that changed", { task: "run" })),
        h("p.hint", {}, "Tick sites to overlay their curves. Page Up and Page Down step through the table, in every view."),
        h(".row", {}, data?.index && link("Maps and summary", address("report", data.index), { target: "_blank" }), survey && button("Copy into a project", () => act("copy-survey"))),
        notes(data?.warnings),
        !survey && mapSettings(store.state),
        coverSettings(cover),
      ],
    );
  }

  // Files are compared with the results a few at a time, the site in view first.
  async function checkStates(own) {
    const sites = new Map(own.sites.map((site) => [site.name, site]));
    let [waiting, drawnAt] = [[...new Set([store.state.name, ...sites.keys()])].filter((name) => sites.has(name)), 0];
    while (waiting.length && own === data && stage.isConnected) {
      const { states } = await ask("states", { names: waiting.slice(0, 200) });
      for (const [name, state] of Object.entries(states)) sites.get(name).state = state;
      waiting = waiting.filter((name) => !Object.hasOwn(states, name));
      if (own !== data || (waiting.length && performance.now() < drawnAt + 700)) continue;
      drawnAt = performance.now();
      list.draw();
      if (!details.contains(document.activeElement)) drawDetails();
    }
    if (own !== data || waiting.length) return;
    stage.dataset.checked = "yes";
    if (data.areMapsCurrent && data.sites.some((site) => site.state === "stale")) await map.show(Object.assign(data, { areMapsCurrent: false }));
  }

  const takeTurn = turns();
  async function update() {
    const { state } = store;
    // Choosing a site changes nothing else.
    const isSame = data && stamp?.state !== state && stamp?.revision === state.revision && stamp.name !== state.name;
    stamp = { state, revision: state.revision, name: state.name };
    if (!isSame) {
      const callInTurn = takeTurn();
      const [outcome, own] = await Promise.all([callInTurn("sites"), callInTurn("cover")]);
      if (!outcome) return;
      [data, cover, overlaid] = [outcome.answer ?? null, own?.answer?.cover ?? {}, null];
      if (own?.error) say(own.error.message, true);
      delete stage.dataset.checked;
      drawWhole();
      if (!data?.sites.length) {
        const choices = state.survey === null ? state.surveys.map((survey) => button(bookName(survey), () => act("open", { survey }), {}, ".primary")) : [];
        fill(details);
        return fill(stage, outcome.error ? failure("The sites cannot be listed", outcome.error) : choices.length ? empty("Which survey?", "Choose one to open. Or drop files on the page, to start a project.", choices) : empty("No sites yet", "Drop records, curves or boreholes on the page.", link("Choose files", "#files")));
      }
      arrange();
      await map.show(data);
      list.show(data.sites);
      checkStates(data).catch((error) => say(error.message, true));
    } else map.showChosen();
    list.reveal(state.name);
    drawDetails();
    side.scrollTop = isSame ? 0 : side.scrollTop;
  }

  return { stage, side, update };
}
