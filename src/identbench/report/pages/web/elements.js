// Elements, and the view that the address names. Text enters the page only as text nodes.

const DATA = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const present = (value) => value !== null && value !== undefined && value !== false;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (present(value)) node.setAttribute(name, value);
  }
  node.replaceChildren(...children.flat(Infinity).filter(present));
  return node;
}

const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const fill = (id, ...children) => filled(byId(id), {}, children);
const note = (text) => html("p", { class: "note" }, text);

const NO_FILTERS = { equation: "", noise: "" };

/** What the address says, such as {track: "drawn", sort: "-rate"}. */
const asked = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

/** The address of this view with some changes. An empty value drops its key. */
function link(changes) {
  const pairs = Object.entries({ track: DATA.tracks[0].name, ...asked(), ...changes });
  const query = new URLSearchParams(pairs.filter(([, value]) => value));
  return `#${query}`.replaceAll("%2F", "/").replaceAll("%2C", ",");
}

function go(changes) {
  location.hash = link(changes);
}

/** Fills a menu whose choice is this key of the address. */
function menu(id, key, choices, chosen) {
  const select = fill(id, choices.map(({ name, label }) => html("option", { value: name }, label)));
  select.value = chosen;
  select.onchange = () => go({ [key]: select.value });
}

const marks = (entry) =>
  entry.marks.map((mark, i) => [i > 0 && ", ", mark === DATA.ours ? html("em", {}, mark) : mark]);
const named = (entry) => [html("b", {}, entry.name), " ", html("small", { class: "marks" }, marks(entry))];
const estimate = ([rate, low, high]) => `${rate} [${low}, ${high}]`;

/** What each entry did on an equation under a condition. An empty name stands for all. */
function results(board, equation, noise) {
  return board.entries.map((_, i) => {
    const found = board.selections[equation]?.[noise]?.[i] ?? "not run";
    if (typeof found === "string") return { absence: found };
    const [own, common, recovered, failed, trials] = found;
    return { own, common, recovered, failed, trials };
  });
}
