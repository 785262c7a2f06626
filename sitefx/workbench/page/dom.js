// Elements and small widgets. Text always goes in as text, so names from files stay text.

export function h(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (key.includes("-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(3).filter((child) => child);
const CONTROLS = "input, select, button, a";

// Replaces an element's children, and leaves the keyboard, and anything half typed, where it was.
export function fill(element, ...children) {
  const before = document.activeElement;
  const isWithin = element.contains(before);
  const place = [...element.querySelectorAll(CONTROLS)].indexOf(before);
  const typed = isWithin && before.dataset.typing ? before.value : null;
  const selected = [before.selectionStart, before.selectionEnd];
  const wasWhole = selected[0] === 0 && selected[1] === before.value.length;
  if (isWithin) before.onchange = before.onblur = null;
  element.replaceChildren(...present(children));
  if (!isWithin) return;
  const controls = [...element.querySelectorAll(CONTROLS)];
  const label = before.getAttribute("aria-label");
  const after = controls.find((each) => label && each.getAttribute("aria-label") === label) ?? controls[place];
  after?.focus({ preventScroll: true });
  if (after && typed !== null) Object.assign(after, { value: typed }).dataset.typing = "yes";
  if (after?.type === "text") after.setSelectionRange(...(wasWhole ? [0, after.value.length] : selected));
}

// A control that is replaced between a press and its release would lose the click.
let [pressed, release] = [null, () => {}];
document.addEventListener("pointerdown", (event) => {
  release();
  if (event.target.closest("a, button, label, summary")) pressed = new Promise((done) => (release = done));
});
for (const type of ["pointerup", "pointercancel", "contextmenu"]) document.addEventListener(type, () => setTimeout(release));
export const released = () => pressed;

export function number(value, digits = 3) {
  if (value === null || value === undefined) return "–";
  return Math.abs(value) >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits);
}

export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));
// The name of a file or an option keeps its case.
export const sentence = (text) => (/^\S+[.:_/]\S|^\S+:/.test(text) ? text : text[0].toUpperCase() + text.slice(1));
export const button = (text, onclick, properties = {}, kind = "") => h(`button${kind}`, { onclick, ...properties }, text);

// The second click of a double one would fall on whatever has taken this one's place.
export const removal = (text, onclick, label, kind = "") => button(text, (event) => event.detail < 2 && onclick(), { "aria-label": label }, kind);
export const link = (text, href, properties = {}) => h("a.button", { href, ...properties }, text);
export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function card(title, hint, ...children) {
  const [tools, body] = children.length > 1 ? children : [null, children[0]];
  return h("section.card", {}, h(".head", {}, h("h2", {}, title), h("span.hint", {}, hint), tools, [body].flat()[0]?.saving), body);
}

export const empty = (title, text, ...actions) =>
  h("section.card.empty", {}, h("h2", {}, title), h("p", {}, text), h(".row", {}, actions));

export function failure(title, error) {
  const element = empty(title, sentence(error.message), error.message.includes("under Files") && link("Files", "#files"));
  element.classList.add("failed");
  return element;
}

export const notes = (list) => list?.length > 0 && h("ul.notes", {}, list.map((note) => h("li", {}, note.replaceAll("`", ""))));

export function table(kind, headings, rows) {
  const head = h("tr", {}, headings.map((text) => h("th", {}, text)));
  return h(`table${kind}`, {}, h("thead", {}, head), h("tbody", {}, rows));
}

export const row = (cells, kind = "") => h(`tr${kind}`, {}, cells.map((cell) => h("td", {}, cell)));

export function legend(entries) {
  const items = Object.entries(entries).map(([name, colour]) => {
    const swatch = h("i");
    swatch.style.background = colour;
    return h("span", {}, swatch, name);
  });
  return Object.assign(h(".legend", {}, items), { entries });
}

export const check = (text, checked, onchange, title) =>
  h("label.check", { title }, h("input", { type: "checkbox", checked, onchange: (e) => onchange(e.target.checked) }), text);

// It gives its text on Enter, or on leaving it.
export function input(label, value, onchange, placeholder) {
  const element = h("input", { value: value ?? "", placeholder, "aria-label": label, autocomplete: "off" });
  const finish = () => {
    if (!element.dataset.typing) return;
    delete element.dataset.typing;
    onchange(element.value.trim());
  };
  element.oninput = () => (element.dataset.typing = "yes");
  element.onkeydown = (event) => {
    if (event.key === "Enter") finish();
  };
  element.onblur = finish;
  return element;
}

// What is no number goes on as text, to be refused by name.
export function parsed(text) {
  if (text === "") return null;
  const value = Number(/^\d{1,3},\d{3}$/.test(text) ? NaN : text.replace(",", "."));
  return Number.isFinite(value) ? value : text;
}

export function select(label, choices, value, onchange) {
  const values = choices.map((choice) => [choice].flat()[0]);
  const options = choices.map((choice, i) => h("option", { selected: values[i] === value }, [choice].flat().at(-1)));
  return h("select", { "aria-label": label, onchange: (e) => onchange(values[e.target.selectedIndex]) }, options);
}

export const field = (label, control, title) => h(".field", { title }, h("span", {}, label), control);
