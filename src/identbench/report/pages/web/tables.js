// The standings, the grid of cells, and the head-to-head table.

/**
 * A column has a `heading` and, for the number of a row, its `content`; perhaps a `kind`, and a
 * `name` and an `order` to sort by. `sort` is such a name, after a minus if the greatest is first.
 * It is kept under `key` in the address.
 */
function table(columns, rows, key, sort = "") {
  const sorted = columns.find(({ name }) => name === sort.replace(/^-/, ""));
  const sign = sort.startsWith("-") ? -1 : 1;
  const numbers = rows.map((_, i) => i);
  const compare = (a, b) => (a === null) - (b === null) || (a < b ? -sign : a > b ? sign : 0);
  if (sorted) numbers.sort((i, j) => compare(sorted.order(i) ?? null, sorted.order(j) ?? null));

  function heading(column) {
    const down = column === sorted ? sign > 0 : !column.kind?.match(/rank|text/);
    const onclick = () => go({ [key]: (down ? "-" : "") + column.name });
    const direction = column === sorted && (sign > 0 ? "ascending" : "descending");
    const button = html("button", { id: `${key}:${column.name}`, onclick }, column.heading);
    const attributes = { scope: "col", class: column.kind, "aria-sort": direction };
    return html("th", attributes, column.order ? button : html("span", {}, column.heading));
  }
  function cell({ kind, content }, i) {
    const heads = kind?.includes("name");
    return html(heads ? "th" : "td", { class: kind, scope: heads && "row" }, content(i));
  }
  return html("table", {},
    html("thead", {}, html("tr", {}, columns.map(heading))),
    html("tbody", {}, numbers.map((i) => html("tr", {}, columns.map((c) => cell(c, i))))));
}

function recovery(rates, withBar) {
  const [rate, low, high] = rates;
  const bar = html("span", { class: "bar", "aria-hidden": "true" },
    html("i", { style: `width:${rate}%` }),
    html("u", { style: `left:${low}%;width:${high - low}%` }));
  const text = html("span", {}, html("b", {}, rate), " ", html("small", {}, `[${low}, ${high}]`));
  return html("span", { class: "recovery" }, withBar && bar, text);
}

/** Of the whole board, or of the equation and condition in the view. */
function standings({ board, parts, part, equation, noise, further, sort }) {
  const found = results(board, equation, noise);
  const given = board.columns.filter((column) => column.name !== "type").map((column) => ({
    ...column,
    kind: { rank: "rank", entry: "name text" }[column.name],
    content: (i) => column.texts[i],
    order: (i) => column.order[i],
  }));
  const [rank, entry, ...scores] = given;
  const typed = (i) => board.entries[i].key.slice(-1);
  entry.content = (i) => named(board.entries[i]);
  const type = { name: "type", heading: "Type", kind: "text", content: typed, order: typed };

  function absent(i) {
    const entry = board.entries[i];
    const href = link({ ...NO_FILTERS, part: entry.key, methods: "" });
    const elsewhere = !part && parts.includes(entry) && html("a", { href }, "Compare on its part");
    return found[i].absence ?? (elsewhere || "–");
  }
  const differ = found.some(({ own, common }) => String(own) !== String(common));
  const grounds = differ && found.some(({ common }) => common) ? ["common", "own"] : ["own"];
  const plain = !differ || (grounds.length === 1 && equation && noise);
  const rates = grounds.map((ground, n) => {
    const name = ground === "own" ? "rate" : "common_rate";
    const exact = !equation && !noise && scores.find((column) => column.name === name);
    return {
      name,
      heading: plain ? "Recovery (%)" : `Recovery on ${ground} problems (%)`,
      kind: n ? "second" : "first",
      content: (i) => found[i][ground] ? recovery(found[i][ground], !n) : absent(i),
      order: exact ? exact.order : (i) => found[i][ground]?.[0],
    };
  });

  if (!equation && !noise) {
    const rest = scores.filter((c) => !/^(common_)?rate$/.test(c.name) && (further || !c.further));
    return table([rank, entry, ...rates, type, ...rest], found, "sort", sort || "rank");
  }
  const counts = [["recovered", "Recovered fits"], ["failed", "Failed fits"]].map(([name, heading]) => ({
    name,
    heading,
    content: (i) => found[i].absence ? "–" : `${found[i][name]} of ${found[i].trials}`,
    order: (i) => found[i].absence ? null : found[i][name] / found[i].trials,
  }));
  const columns = [{ ...rank, heading: "Track rank" }, entry, ...rates, type, ...counts];
  const known = columns.some(({ name }) => name === sort.replace(/^-/, ""));
  return table(columns, found, "sort", known ? sort : `-${rates[0].name}`);
}

/** A row for each equation or, if the view has one equation, for each of its conditions. */
function grid({ board, equation, noise, rows: sort }) {
  const rows = equation ? board.conditions.filter((c) => !noise || c.name === noise) : board.equations;
  const places = rows.map(({ name }) => equation ? [equation, name] : [name, noise]);
  const found = places.map((place) => results(board, ...place));

  function tile(entry, [of, at], { absence, own, recovered, trials }, label) {
    if (absence && absence !== "declined") return html("span", { class: "absent", title: absence }, absence);
    const counts = absence ?? `${estimate(own)}%, ${recovered} of ${trials} fits`;
    return html("a", {
      id: `cell:${entry.key}:${of}:${at}`,
      href: link({ trials: entry.key, of, at }),
      title: counts,
      "aria-label": `${entry.label}, ${label}: ${counts}`,
      class: absence && "absent",
      style: own && `background:hsl(205 68% ${98 - 0.44 * own[0]}%)`,
      tabindex: -1,
    }, absence ?? own[0]);
  }
  const label = (i) => rows[i].label;
  const first = {
    name: "name",
    heading: equation ? "Noise" : "Equation",
    kind: "name text",
    content: label,
    order: (i) => equation ? i : label(i).toLowerCase(),
  };
  const columns = board.entries.map((entry, n) => ({
    name: entry.key,
    heading: named(entry),
    content: (i) => tile(entry, places[i], found[i][n], label(i)),
    order: (i) => found[i][n].own?.[0],
  }));
  const node = table([first, ...columns], rows, "rows", sort);
  node.querySelector("td a")?.setAttribute("tabindex", 0);
  node.addEventListener("keydown", moveInGrid);
  node.addEventListener("focusin", ({ target }) => {
    if (target.tagName !== "A") return;
    node.querySelector("a[tabindex='0']").tabIndex = -1;
    target.tabIndex = 0;
  });
  return node;
}

/** The grid is one stop of the Tab key, and the arrows lead to the next cell that has trials. */
function moveInGrid(event) {
  const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
  const from = event.target.closest("td");
  if (!step || !from || event.altKey || event.metaKey) return;
  event.preventDefault();
  const { rows } = event.currentTarget;
  let [row, column] = [from.parentNode.rowIndex, from.cellIndex];
  for (let cell; (cell = rows[(row += step[0])]?.cells[(column += step[1])]);) {
    if (cell.querySelector("a")) return cell.querySelector("a").focus();
  }
}

function headToHead({ board: { entries, pairs } }) {
  function lead([text, decided]) {
    const kind = decided && (text.startsWith("+") ? "ahead" : "behind");
    return html("span", { class: kind }, text);
  }
  return table([
    { heading: "Entry", kind: "name text", content: (i) => named(entries[i]) },
    ...entries.map((rival, n) => ({ heading: named(rival), content: (i) => lead(pairs[i][n]) })),
  ], entries);
}
