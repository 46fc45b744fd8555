// The address holds the view: every control changes it, and the page is drawn from it.

const NO_CELL = { trials: "", of: "", at: "" };
let opener = null; // the id of the cell whose trials are open, to which the focus returns

/** What the address asks for, as far as these results have it. */
function currentView() {
  const wanted = asked();
  let stale = false;
  function find(list, name, key = "name") {
    const found = list?.find((item) => item[key] === name);
    stale ||= Boolean(name) && !found;
    return found;
  }
  const track = find(DATA.tracks, wanted.track) ?? DATA.tracks[0];
  const parts = track.entries.filter(({ key }) => Object.hasOwn(track.parts, key));
  const part = find(parts, wanted.part, "key")?.key ?? "";
  const board = part ? track.parts[part] : track;
  const equation = find(board.equations, wanted.equation);
  const drawable = board.entries.filter((entry) => equation || !parts.includes(entry));
  const keys = wanted.methods?.split(",") ?? [...board.curves ?? [], part];
  if (wanted.methods !== "none") keys.forEach((key) => find(track.entries, key, "key"));
  const view = {
    track, parts, part, board, drawable,
    equation: equation?.name ?? "",
    equationLabel: equation?.label,
    noise: find(board.conditions, wanted.noise)?.name ?? "",
    methods: drawable.filter(({ key }) => keys.includes(key)),
    further: Boolean(wanted.further),
    sort: wanted.sort ?? "",
    rows: wanted.rows ?? "",
    trials: find(board.entries, wanted.trials, "key"),
    of: find(board.equations, wanted.of),
    at: find(board.conditions, wanted.at)?.name ?? "",
  };
  return { ...view, stale };
}

function showControls({ board, parts, part, equation, noise, further }) {
  const all = { name: "", label: "All" };
  const met = parts.map(({ key, name }) => ({ name: key, label: `The part that ${name} met` }));
  menu("equation", "equation", [all, ...board.equations], equation);
  menu("noise", "noise", [all, ...board.conditions], noise);
  menu("part", "part", [{ name: "", label: "The whole track" }, ...met], part);
  byId("part").onchange = ({ target }) => go({ ...NO_FILTERS, part: target.value, methods: "" });
  byId("parts").hidden = !parts.length;
  byId("further").checked = further;
  byId("whole").hidden = Boolean(equation || noise);
  byId("reset").hidden = !(equation || noise);
  byId("reset").href = link(NO_FILTERS);
}

function showBoard(view) {
  const { track, board, equation, noise, further } = view;
  const where = [view.equationLabel, board.conditions.find(({ name }) => name === noise)?.label];
  const filters = where.filter(Boolean).join(", ");
  const hasOurs = board.entries.some((entry) => entry.marks.includes(DATA.ours));
  showControls(view);
  fill("status", `Standings on ${track.name}. ${filters}`);
  fill("standings", standings(view));
  fill("exceptions", [
    filters
      ? `The rates are of ${filters}. The ranks are of all problems, and need not follow them.`
      : "Square brackets hold 95% intervals. Ranks come from paired tests, and “=” marks a shared one.",
    view.part && "Every figure here is of the part of the track that is chosen under “Data”.",
    !filters && further && `Further scores: ${board.further}`,
    ...filters ? [] : board.exceptions,
    hasOurs && track.ours,
  ].filter(Boolean).map(note));
  fill("definitions", board.definitions.map(note));
  fill("methods", methodChoices(view));
  drawCurves(view);
  fill("cells-title", equation ? `Every cell of ${filters}` : `Every equation${filters && `: ${filters}`}`);
  fill("cells", grid(view));
  fill("pairs", headToHead(view));
  fill("files", track.files.map(([title, files]) => html("li", {}, `${title}:`, files.map((file) =>
    [" ", html("a", { href: encodeURI(file) }, file.split(".").pop().toUpperCase())]))));
}

function show() {
  if (!DATA.tracks.length) return fill("question", "This run has no track.");
  const view = currentView();
  const { track, board } = view;
  const focused = (!view.trials && opener) || document.activeElement.id;
  opener = view.trials ? opener ?? focused : null;

  document.title = `identbench: ${[track.name, view.of?.label ?? view.equationLabel].filter(Boolean).join(", ")}`;
  fill("tracks", DATA.tracks.map(({ name, subtitle }) => html("a", {
    id: `track:${name}`,
    href: `#${new URLSearchParams({ track: name })}`,
    "aria-current": name === track.name && "true",
  }, html("b", {}, name), html("small", {}, subtitle))));
  fill("question", track.question, " ", html("span", {},
    board.entries.length ? `${board.scope}.` : `${DATA.noTrials}. ${board.exceptions.join(" ")}`));
  byId("stale").hidden = !view.stale;
  byId("board").hidden = !board.entries.length;
  if (board.entries.length) showBoard(view);
  showTrials(view);
  if (focused) byId(focused)?.focus({ preventScroll: true }); // it has been drawn anew
}

byId("further").onchange = ({ target }) => go({ further: target.checked && "1" });
byId("close").onclick = () => go(NO_CELL);
byId("trials").onclick = ({ target }) => target === byId("trials") && go(NO_CELL);
byId("trials").onclose = () => !byId("trials").open && currentView().trials && go(NO_CELL);
addEventListener("hashchange", show);
addEventListener("resize", () => byId("board").hidden || drawCurves(currentView()));
show();
