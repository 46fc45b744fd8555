// The trials behind a cell. Each equation has a file of them, which is loaded when it is asked for.

const loaded = new Map(); // by file: the trials, or null while they are on their way
const fileOf = (track, equation) =>
  `answers/${encodeURIComponent(track)}/${encodeURIComponent(equation)}.js`;

window.receiveTrials = (track, equation, trials) => loaded.set(fileOf(track, equation), trials);

function load(file) {
  loaded.set(file, null);
  function settled() {
    if (loaded.get(file)) return showTrials(currentView());
    loaded.delete(file);
    fill("fits", html("p", { class: "notice" },
      `${file} could not be loaded. Keep the folder “answers” beside this page.`));
  }
  document.head.append(html("script", { src: file, onload: settled, onerror: settled }));
}

/** Such as u^2*u_xx, with its powers raised and its derivatives lowered. */
function term(name) {
  return name.split(/(_[a-z_]+|\^-?[\d.]+|\*)/).map((part, i) => {
    if (i % 2 === 0) return part;
    if (part === "*") return "\u2009";
    return html(part[0] === "_" ? "sub" : "sup", {}, part.slice(1).replaceAll("_", ""));
  });
}

function system(equations, coefficients) {
  const values = coefficients.split(" ").values();
  return equations.map(([left, right, wrong, missed, more]) => {
    const terms = [...right, ...wrong].map((name, i) => {
      const { value } = values.next();
      const sign = value.startsWith("-") ? "−" : i ? "+" : "";
      const size = value.replace(/^-/, "").replace(/e(-?)\+?0*/, "e$1");
      const tag = i < right.length ? "span" : "mark";
      const product = name !== "1" && ["\u2009", html("i", {}, term(name))];
      return [" ", html(tag, {}, sign, i > 0 && " ", size, product)];
    });
    const lacking = missed.map((name, i) => [i ? ", " : " ", html("i", {}, term(name))]);
    return html("div", { class: "equation" },
      html("i", {}, term(left)), " =", terms.length ? terms : " 0",
      more > 0 && [" ", html("mark", {}, `+ ${more} more`)],
      missed.length > 0 && [" ", html("small", {}, "lacks", lacking)]);
  });
}

function trialsTable(fits, showTruth) {
  const scores = [["error", "E_in (%)"], ["forecast", "Forecast error (%)"], ["seconds", "CPU (s)"]]
    .filter(([name]) => fits.some((fit) => fit[name]));
  function answer(fit) {
    const faultless = fit.terms.every(([, , wrong, missed]) => !wrong.length && !missed.length);
    return [
      system(fit.terms, fit.coefficients),
      showTruth && fit.truth && html("div", { class: "truth" }, "True:", html("div", {}, system(...fit.truth))),
      fit.outcome === "wrong" && fit.terms.length > 0 && faultless &&
        note("No term is false, but the answer does not meet the track's rule for recovery."),
      fit.remark && note(fit.remark),
    ];
  }
  const outcome = (i) =>
    html("b", { class: { recovered: "ahead", declined: "absent" }[fits[i].outcome] ?? "behind" }, fits[i].outcome);
  return table([
    { heading: "Trial", kind: "trial", content: (i) => fits[i].trial },
    { heading: "Outcome", kind: "text outcome", content: outcome },
    { heading: "Found", kind: "text found", content: (i) => answer(fits[i]) },
    ...scores.map(([name, heading]) => ({
      heading,
      kind: "score",
      content: (i) => fits[i][name] && [html("small", {}, `${heading} `), fits[i][name]],
    })),
  ], fits);
}

function trialsOf({ shared, fits }, { board, part, trials: entry, of, at }) {
  const groups = board.conditions.filter(({ name }) => !at || name === at).map((condition) => {
    const met = part && new Set(fits[part]?.[condition.name]
      ?.filter((fit) => shared[fit[5]] !== "declined").map(([trial]) => trial));
    const own = (fits[entry.key]?.[condition.name] ?? []).filter(([trial]) => !met || met.has(trial));
    const rows = own.map(([trial, error, forecast, seconds, coefficients, ...places]) => {
      const [outcome, remark, terms, truth] = places.map((place) => shared[place]);
      return { trial, error, forecast, seconds, coefficients, outcome, remark, terms, truth };
    });
    return { condition, rows, result: results(board, of.name, condition.name)[board.entries.indexOf(entry)] };
  });
  const truths = groups.flatMap(({ rows }) => rows.map(({ truth }) => truth));
  const oneTruth = new Set(truths).size === 1 && truths[0];
  return [
    oneTruth && html("div", { class: "truth" }, "True:", html("div", {}, system(...oneTruth))),
    groups.map(({ condition, rows, result: { absence, own, recovered, trials } }) => [
      html("h3", {}, `${condition.label}: `,
        absence ?? [`${recovered} of ${trials} recovered `, html("small", {}, `${estimate(own)}%`)]),
      rows.length > 0 && trialsTable(rows, !oneTruth),
    ]),
    html("p", { class: "note" }, "False terms are ", html("mark", {}, "marked"),
      ", and only the largest are shown. A coefficient that varies stands as one number. ",
      "E_in is the error of the true terms' coefficients. trials.parquet has every fit in full."),
  ];
}

function showTrials(view) {
  const dialog = byId("trials");
  if (!view.trials || !view.of) return dialog.close();
  const { track, board, trials: entry, of, at } = view;
  const file = fileOf(track.name, of.name);
  fill("trials-title", of.label, " ", html("small", {}, `on the track ${track.name}`));
  menu("trials-entry", "trials", board.entries.map(({ key, label }) => ({ name: key, label })), entry.key);
  menu("trials-noise", "at", [{ name: "", label: "All" }, ...board.conditions], at);
  fill("fits", loaded.get(file) ? trialsOf(loaded.get(file), view) : note("Loading…"));
  if (!loaded.has(file)) load(file);
  if (!dialog.open) dialog.showModal();
}
