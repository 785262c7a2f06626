// Controls that edit one option each. Its help and default come from the library's declaration.
import { check, field, h, input, parsed, select } from "./dom.js";
import { assign, edit, store } from "./store.js";

// A range's two boxes as they were typed, while the project holds what came of that. So an end
// that was typed first stays in its box, even if it is refused until the other one changes.
const drafts = new Map();

// `part` is a key of the site, and `index` chooses among its arrays, shots or curves.
export function settingsOf(part, index) {
  const within = (site) => (index === undefined ? site[part] : site[part][index].options);
  const values = within(store.state.site);
  const declared = (name) => store.options[part]?.[name] ?? {};
  const set = (name, value) => edit((site) => assign(within(site), name, value));
  return {
    values,
    set,
    change: (work) => edit((site) => work(within(site))),
    number(label, name, placeholder = declared(name).default ?? "auto") {
      const control = input(label, values[name], (text) => set(name, parsed(text)), String(placeholder));
      return field(label, control, declared(name).help);
    },
    text(label, name, placeholder, read = (text) => text || null) {
      const control = input(label, [values[name] ?? ""].flat().join(", "), (text) => set(name, read(text)), placeholder);
      return field(label, control, declared(name).help);
    },
    choice(label, name, choices) {
      const usual = [choices[0]].flat()[0];
      const control = select(label, choices, values[name] ?? usual, (value) => set(name, value === usual ? null : value));
      return field(label, control, declared(name).help);
    },
    flag: (label, name) => check(label, Boolean(values[name]), (is) => set(name, is || null), declared(name).help),
    // With one end empty, `ends` supplies it; with none of those, the one number stands alone.
    range(label, name, ends, title = declared(name).help) {
      const key = JSON.stringify([store.state.name, part, index, name]);
      const stored = (options) => JSON.stringify(options[name] ?? null);
      const typed = (options) => {
        const draft = drafts.get(key);
        if (draft && [draft.wanted, draft.isRefused && draft.before].includes(stored(options))) return draft.pair;
        return [0, 1].map((i) => [options[name] ?? []].flat()[i] ?? null).map((end, i) => (end === ends?.[i] ? null : end));
      };
      const change = (side) => async (text) => {
        const draft = {};
        await edit((site) => {
          const options = within(site);
          const [pair, before] = [typed(options).with(side, parsed(text)), stored(options)];
          const known = pair.filter((end) => end !== null);
          const whole = ends ? pair.map((end, i) => end ?? ends[i]) : known;
          assign(options, name, known.length ? (whole.length > 1 ? whole : whole[0]) : null);
          drafts.set(key, Object.assign(draft, { pair, before, wanted: stored(options), isRefused: true }));
        });
        draft.isRefused = stored(within(store.state.site)) !== draft.wanted;
      };
      const isRefused = typed(values) === drafts.get(key)?.pair && stored(values) !== drafts.get(key).wanted;
      const [low, high] = ["from", "to"].map((side, i) => input(`${label} ${side}`, typed(values)[i], change(i), ends ? String(ends[i]) : ""));
      for (const box of [low, high]) box.ariaInvalid = String(isRefused);
      return [field(label, h(".pair", {}, low, "to", high), title), isRefused && h("p.flag.hint", {}, `That was not taken. It is still ${[values[name] ?? "empty"].flat().join(" to ")}.`)];
    },
  };
}

// A field of the site itself.
export function siteField(label, name, read = parsed, placeholder = "") {
  return field(label, input(label, store.state.site[name], (text) => edit((site) => (site[name] = read(text))), placeholder));
}

export const siteFlag = (label, name, title) => check(label, store.state.site[name], (is) => edit((site) => (site[name] = is)), title);

export const numbers = (text) => text.split(/[\s,;]+/).filter(Boolean).map(parsed);
