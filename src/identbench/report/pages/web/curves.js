// Recovery against the level of noise: a panel for each kind of noise and sampling.

const DASHES = ["", "7 4", "2 4", "9 3 2 3"];

function stroke({ colour, variant }) {
  const dashes = DASHES[variant % DASHES.length];
  return { stroke: colour, "stroke-width": 2, "stroke-dasharray": dashes, fill: "none" };
}

/** Colours alone would not tell a dozen methods apart, so each has a shape too. */
function marker(entry, x, y, title) {
  const shapes = [
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "m-3.5-3.5h7v7h-7z", "m0-5l5 5-5 5-5-5z",
    "m0-5l4.5 8h-9z", "m0 5l4.5-8h-9z",
  ];
  return svg("path", {
    d: `M${x} ${y}${shapes[entry.shape % shapes.length]}`,
    stroke: entry.colour,
    "stroke-width": 1.5,
    fill: entry.variant % 2 ? "white" : entry.colour,
  }, title && svg("title", {}, title));
}

function methodChoices({ drawable, methods }) {
  return drawable.map((entry) => {
    function onchange({ target }) {
      const chosen = drawable.filter((e) => e === entry ? target.checked : methods.includes(e));
      go({ methods: chosen.map(({ key }) => key).join(",") || "none" });
    }
    const checked = methods.includes(entry) && "";
    const sample = svg("svg", { viewBox: "0 0 30 12", width: 30, "aria-hidden": "true" },
      svg("path", { d: "M0 6H30", ...stroke(entry) }), marker(entry, 15, 6));
    const box = html("input", { type: "checkbox", id: `method:${entry.key}`, checked, onchange });
    return html("label", {}, box, sample, html("span", {}, named(entry)));
  });
}

/** For each condition, the chosen methods' rates: on its common problems, if it has any. */
function curvePoints({ board, equation, methods }) {
  return board.conditions.map((condition) => {
    const found = results(board, equation, condition.name);
    const unlike = !equation && !found.some(({ common }) => common);
    const ground = equation || unlike ? "own" : "common";
    const rates = methods.map((entry) => found[board.entries.indexOf(entry)][ground]);
    return { ...condition, rates, star: unlike ? "*" : "" };
  });
}

function panel(points, { methods, noise }, width, height) {
  const [left, right, top, bottom] = [38, width - 6, 10, height - 40];
  const step = (right - left) / points.length;
  const apart = Math.min(points.length > 1 ? 7 : 22, (0.7 * step) / methods.length);
  const x = (i, n = (methods.length - 1) / 2) =>
    left + (i + 0.5) * step + (n - (methods.length - 1) / 2) * apart;
  const y = (rate) => bottom - (rate / 100) * (bottom - top);
  const text = (x, y, anchor, words) => svg("text", { x, y, "text-anchor": anchor }, words);

  const axes = [
    points.map(({ name }, i) => name === noise &&
      svg("rect", { x: x(i) - step / 2, y: 0, width: step, height: bottom + 24, class: "chosen" })),
    [0, 25, 50, 75, 100].map((rate) => [
      svg("path", { d: `M${left} ${y(rate)}H${right}`, class: "rule" }),
      text(left - 5, y(rate) + 4, "end", `${rate}%`),
    ]),
    points.map(({ level, star }, i) => text(x(i), bottom + 19, "middle", level + star)),
    text((left + right) / 2, height - 4, "middle", "Noise level"),
  ];
  const lines = methods.map((entry, n) => {
    const rates = points.map((point) => point.rates[n]);
    const d = rates.map((r, i) => r ? `${rates[i - 1] ? "L" : "M"}${x(i, n)} ${y(r[0])}` : "");
    return svg("g", { class: "curve" },
      svg("path", { d: d.join(""), ...stroke(entry) }),
      rates.map((r, i) => r && [
        svg("path", { d: `M${x(i, n)} ${y(r[1])}V${y(r[2])}`, stroke: entry.colour, class: "interval" }),
        marker(entry, x(i, n), y(r[0]), `${entry.label}, ${points[i].label}: ${estimate(r)}%`),
      ]));
  });
  const label = `Recovery against noise. ${points[0].series} The table below has the numbers.`;
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, axes, lines);
}

function drawCurves(view) {
  const points = curvePoints(view);
  const series = [...new Set(points.map((point) => point.series))];
  const room = byId("curves").clientWidth;
  const narrowest = Math.max(160, (70 * points.length) / series.length);
  const across = Math.max(1, Math.min(series.length, Math.floor(room / narrowest)));
  const width = room / across;
  const height = Math.min(400, Math.max(190, 0.8 * width));
  byId("curves").style.gridTemplateColumns = `repeat(${across}, 1fr)`;
  fill("curves", series.map((name) => html("figure", {},
    series.length > 1 && html("figcaption", {}, name),
    panel(points.filter((point) => point.series === name), view, width, height))));

  const ground = view.equation ? view.equationLabel : "the problems that all entries attempted";
  fill("curves-note", `Recovery on ${ground}, with 95% intervals. The levels are evenly spaced.`,
    points.some(({ star }) => star) && " * No problem is common here, so each entry has its own.");
  fill("curves-table", table([
    { heading: "Noise", kind: "name text", content: (i) => points[i].label + points[i].star },
    ...view.methods.map((entry, n) => ({
      heading: named(entry),
      content: (i) => points[i].rates[n] ? estimate(points[i].rates[n]) : "–",
    })),
  ], points));
}
