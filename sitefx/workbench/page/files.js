// The folder's files, the sites that they were sorted into, and the files of the site in view.
import { button, card, empty, field, fill, h, input, number, parsed, plural, removal, row, select, table } from "./dom.js";
import { siteField } from "./settings.js";
import { act, call, edit, say, showSite, store, upload } from "./store.js";

const ROLES = [["auto", "Tell from the files"], ["record", "Noise records"], ["array", "An array"], ["shots", "Hammer shots"]];
const PARTS = { record: "noise record", arrays: "array", shots: "shots", table: "positions", picks: "first breaks" };
const INVENTORY = /\.(xml|inv|dataless)$/i;
const MOST_ROWS = 400;
const sizeOf = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${number(bytes / 1e6, 2)} MB`);
const folderOf = (name) => name.slice(0, name.lastIndexOf("/") + 1);
const add = (names, how = {}) => act("add", () => ({ names, site: store.state.name, ...how }));

async function filesOf(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [Object.assign(await new Promise((done, fail) => entry.file(done, fail)), { path: entry.fullPath.slice(1) })];
  const [reader, found] = [entry.createReader(), []];
  for (let batch; (batch = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) {
    for (const each of batch) found.push(...(await filesOf(each)));
  }
  return found;
}

async function openFiles(files) {
  const names = [];
  for (const file of files.filter((each) => !each.name.startsWith("."))) {
    if (files.length > 3) say(`Copying file ${names.length + 1} of ${files.length}…`);
    names.push((await upload(file)).name);
  }
  if (names.length) await add(names);
}

export async function openDropped(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  const files = [...transfer.files];
  try {
    await openFiles(entries.length ? (await Promise.all(entries.map(filesOf))).flat() : files);
  } catch (error) {
    say(error.message, true);
  }
}

function sourceBox(title, files, remove, ...controls) {
  const [first, ...more] = files;
  const removing = !store.state.survey && removal("Remove", () => edit(remove), `Remove ${title}`, ".small");
  return h(".source", {}, h(".row", {}, h("b", {}, title), removing), h("p.hint", {}, more.length > 2 ? `${first}, and ${more.length} more` : files.join(", ")), controls);
}

function sourceCard(title, part, index, tables) {
  const within = (site) => (part === "record" ? site.record : site[part][index]);
  const source = within(store.state.site);
  const set = (name) => (value) => edit((site) => (within(site)[name] = value));
  const chosen = (label, name, none, names) => field(label, select(`${title}: ${label}`, [[null, none], ...new Set([source[name] ?? [], names].flat())], source[name], set(name)));
  const conventions = [[null, "As the file says"], ["quadratic-mean", "Quadratic mean"], ["geometric-mean", "Geometric mean"], ["total", "Total"]];
  const setConvention = (value) => edit((site) => (value ? (within(site).options.horizontal = value) : delete within(site).options.horizontal));
  return sourceBox(
    title,
    source.files,
    (site) => (part === "record" ? (site.record = null) : site[part].splice(index, 1)),
    part === "curves"
      ? field("Horizontals of H/V", select(`${title}: horizontals`, conventions, source.options.horizontal ?? null, setConvention))
      : [
          part !== "record" && chosen(part === "arrays" ? "Coordinates" : "Geometry", "table", "From the headers", tables),
          part !== "shots" && chosen("Inventory", "inventory", "None", tables.filter((name) => INVENTORY.test(name))),
          part === "record" && field("Order of columns", input("Order of columns", source.components, (text) => set("components")(text || null), "such as ZNE")),
          part !== "arrays" && field("Sampling rate (Hz)", input(`${title}: sampling rate`, source.sampling_rate, (text) => set("sampling_rate")(parsed(text)), "from the file")),
        ],
  );
}

function sourcesOf(site, tables) {
  const all = (part, noun) => site[part].map((_, i) => sourceCard(`${noun} ${i + 1}`, part, i, tables));
  const ofLine = (title, name) => site.line[name] && sourceBox(title, [site.line[name]], (own) => (own.line[name] = null));
  return [
    site.record && sourceCard("Noise record", "record", 0, tables),
    ...all("arrays", "Array"),
    ...all("shots", "Shots"),
    ...all("curves", "Curves"),
    site.borehole && sourceBox(`Borehole ${site.borehole.hole ?? ""}`.trim(), [site.borehole.file], (own) => (own.borehole = null)),
    ofLine("Curves along a line", "curves"),
    ofLine("Topography", "topography"),
    ofLine("First breaks", "picks"),
  ].filter(Boolean);
}

export function filesView() {
  const [stage, side, tools] = [h(".stage"), h("aside.card"), h(".row")];
  const [chosen, list] = [new Set(), h(".scroll")];
  let [files, role, target, search] = [[], "auto", null, ""];
  const picker = h("input", { type: "file", multiple: true, hidden: true });
  picker.onchange = () => openFiles([...picker.files]).catch((error) => say(error.message, true)).finally(() => (picker.value = ""));
  const browse = () => button("Add from elsewhere…", () => picker.click());
  const openChosen = button("Open", async () => (await add(files.map((f) => f.name).filter((name) => chosen.has(name)), { role, target })) && (chosen.clear(), drawList()), {}, ".primary");
  const finder = h("input", { placeholder: "Find a file", "aria-label": "Find a file", oninput: () => ((search = finder.value.trim().toLowerCase()), drawList()) });

  function box(label, names) {
    const onchange = (event) => {
      for (const name of names) chosen[event.target.checked ? "add" : "delete"](name);
      drawList();
    };
    return h("label", {}, h("input", { type: "checkbox", checked: names.every((name) => chosen.has(name)), onchange }), label);
  }

  function fileRow(file, folder) {
    const [[site, part] = [], ...others] = file.uses;
    const owner = site && [button(site, () => showSite(site), {}, ".link"), others.length > 0 && ` and ${others.length} more`];
    const element = row([box(file.name.slice(folder.length), [file.name]), owner, PARTS[part] ?? part, sizeOf(file.size)], folder && ".within");
    element.classList.toggle("chosen", file.uses.some(([name]) => name === store.state.name));
    return element;
  }

  function drawList() {
    const found = files.filter((file) => [file.name, ...file.uses.map(([site]) => site)].some((text) => text.toLowerCase().includes(search)));
    const drawn = new Set(found.slice(0, MOST_ROWS));
    const rows = [...Map.groupBy(found, (file) => folderOf(file.name))]
      .filter(([, own]) => drawn.has(own[0]))
      .map(([folder, own]) => [folder && row([box(folder, own.map((file) => file.name)), "", "", plural(own.length, "file")], ".folder"), own.filter((file) => drawn.has(file)).map((file) => fileRow(file, folder))]);
    const rest = found.length > MOST_ROWS && h("p.hint", {}, `Search to see the other ${plural(found.length - MOST_ROWS, "file")}. Ticking them all takes those too.`);
    fill(list, table(".files", [box(search ? "All that were found" : "All files", found.map((file) => file.name)), "Site", "Used as", ""], rows), rest);
    openChosen.disabled = !chosen.size;
    openChosen.textContent = chosen.size ? `Open ${plural(chosen.size, "file")}` : "Open";
  }

  const listing = card("Files in this folder", "Tick files to sort them into sites, or to move them. Or drop files on the page.", tools, list);

  async function update() {
    const answer = await call("files");
    const { site, name, survey } = store.state;
    const demo = (kind) => button("Open the demo", () => act("demo"), {}, kind);
    files = answer.files;
    const targets = [[null, "Sort into sites"], ["", "As one new site"], ...(name && !survey ? [[name, `Into ${name}`]] : [])];
    if (target) target = targets[2]?.[0] ?? null;
    fill(tools, finder, browse(), select("What they are", ROLES, role, (value) => (role = value)), select("Where they go", targets, target, (value) => (target = value)), openChosen);
    drawList();
    const welcome = empty("Drop your files here", "Noise records, arrays with their coordinates, hammer shots, curves and boreholes. They are copied into this folder and sorted into sites, and never leave this computer.", browse(), demo(".primary"));
    if (!(files.length && listing.isConnected)) fill(stage, files.length ? listing : welcome, picker);
    const tables = files.map((file) => file.name).filter((each) => /\.(csv|txt|tsv|xlsx|xyz|coord)$/i.test(each) || INVENTORY.test(each)).slice(0, MOST_ROWS);
    fill(
      side,
      h("h2", {}, "This site"),
      site ? [survey ? h("p", {}, h("b", {}, name)) : siteField("Name", "name", String), sourcesOf(site, tables)] : h("p.hint", {}, "There is no site yet."),
      answer.isCut && h("p.flag", {}, `Only the first ${plural(files.length, "file")} are listed.`),
      h("h2", {}, "Saving"),
      h("p.hint", {}, survey ? "Each edit is saved at once among the survey's corrections." : "Each edit is saved at once in sitefx-project.json. To get the same results again, run “sitefx workbench --replay” in this folder."),
      files.length > 0 && h(".row", {}, demo("")),
    );
  }

  return { stage, side, update };
}
