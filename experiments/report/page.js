// Draws the heatmaps, and lists a cell's runs and the falls. Data only ever enters the page as text nodes.
"use strict";

const MOST_WRITTEN = 8; // on a map with no more cells along an axis, each cell shows its value
const FALLS_AT_ONCE = 200; // rows; a browser takes seconds to lay out many thousands
const data = JSON.parse(document.getElementById("data").textContent);
const drawer = document.getElementById("runs");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// Rounded towards the middle, so that one fall in a thousand has neither the text nor the colour of 100%.
function percent(value) {
  const rounded = Math.round(100 * value);
  return value > 0 && value < 1 ? Math.min(Math.max(rounded, 1), 99) : rounded;
}

function describe(map, planner, cell) {
  const columns = map.x.ticks.length;
  const levels = [[map.x, cell % columns], [map.y, Math.floor(cell / columns)]]
    .filter(([axis]) => axis.label)
    .map(([axis, level]) => `${axis.label} ${axis.ticks[level]}`);
  return [data.planners[planner], ...levels].join(", ");
}

function close() {
  drawer.hidden = true;
  document.querySelector(".chosen")?.classList.remove("chosen");
}

// One run's row of a table, from the names of its columns and their values.
function runRow(names, values) {
  const cells = names.map((name, place) => {
    const value = values[place] ?? "-";
    if (name === "row") return element("td", "", element("code", "", `${data.command} ${value}`));
    return element("td", name === "outcome" ? value : name, value);
  });
  return element("tr", "", ...cells);
}

function table(headings, body) {
  return element("table", "lined", element("thead", "", element("tr", "", ...headings)), body);
}

async function listFalls(box) {
  const bytes = Uint8Array.from(atob(data.falls), (letter) => letter.charCodeAt(0));
  const columns = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  const names = Object.keys(columns);
  const order = [...columns.row.keys()];
  const [body, more] = [element("tbody", ""), element("button", "more")];
  more.onclick = () => {
    const next = order.slice(body.rows.length, body.rows.length + FALLS_AT_ONCE);
    body.append(...next.map((fall) => runRow(names, names.map((name) => columns[name][fall]))));
    more.textContent = `Show more of the other ${(order.length - body.rows.length).toLocaleString("en")}`;
    more.hidden = body.rows.length === order.length;
  };
  const headings = names.map((name) => {
    const button = element("button", "", data.headings[name]);
    const heading = element("th", "", button);
    button.onclick = () => {
      const [values, sign] = [columns[name], heading.getAttribute("aria-sort") === "ascending" ? -1 : 1];
      // Empty values come last either way, and ties keep the order of the sort before.
      order.sort((a, b) => (values[a] === null) - (values[b] === null) || sign * ((values[a] > values[b]) - (values[a] < values[b])));
      box.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.replaceChildren();
      more.onclick();
      box.scrollTop = 0;
    };
    return heading;
  });
  box.append(table(headings, body), more);
  more.onclick();
}

function listRuns(map, planner, cell) {
  const rows = map.planners[planner].rows[cell] ?? [];
  const count = map.planners[planner].runs[cell];
  const note =
    rows.length < count
      ? `The gravest ${rows.length} of ${count} runs; runs.csv has them all.`
      : `${count} ${count === 1 ? "run" : "runs, gravest first"}.`;
  const names = ["outcome", "row", "cause", ...map.columns];
  const listed = rows.map(([row, state, cause, ...values]) => runRow(names, [data.states[state], row, map.causes[cause], ...values]));
  const closer = element("button", "", "Close");
  closer.onclick = close;
  drawer.replaceChildren(
    closer,
    element("h3", "", describe(map, planner, cell)),
    element("p", "note", note),
    table(names.map((name) => element("th", "", data.headings[name])), element("tbody", "", ...listed)),
  );
  drawer.hidden = false;
  drawer.scrollTop = 0;
}

function cellElement(map, planner, measure, cell) {
  const { runs, errors, [measure]: values } = map.planners[planner];
  if (!runs[cell]) return element("div", map.impossible.includes(cell) ? "impossible" : "none");
  const value = values[cell];
  const button = element("button", value === null ? "none" : "");
  if (value !== null) {
    button.style.background = data.scale[Math.max(percent(value), 0)];
    button.style.color = value > 0.7 ? "black" : "white";
    const longest = Math.max(map.x.ticks.length, map.y.ticks.length);
    if (longest <= MOST_WRITTEN) button.append(`${percent(value)}%`);
  }
  if (errors[cell]) button.append(element("b", "error", "×"));
  const shown = value === null ? "no value" : `${percent(value)}%`;
  button.title = button.ariaLabel = `${describe(map, planner, cell)}: ${shown}`;
  button.onclick = () => {
    close();
    button.classList.add("chosen");
    listRuns(map, planner, cell);
  };
  return button;
}

function panel(map, planner, measure) {
  const [columns, rows] = [map.x.ticks.length, map.y.ticks.length];
  const grid = element("div", "map");
  grid.style.gridTemplateColumns = `auto auto repeat(${columns}, minmax(0, 1fr))`;
  grid.style.gridTemplateRows = `repeat(${rows}, ${Math.min(50, Math.max(14, 280 / rows))}px)`;
  const yLabel = element("span", "y-label upright", map.y.label);
  yLabel.style.gridRow = `1 / span ${rows + 2}`;
  grid.append(yLabel);
  for (let y = rows - 1; y >= 0; y--) {
    grid.append(element("span", "y-tick", map.y.ticks[y]));
    for (let x = 0; x < columns; x++) grid.append(cellElement(map, planner, measure, y * columns + x));
  }
  const crowded = map.x.ticks.join(" ").length > 48;
  const every = Math.ceil(columns / 24);
  const ticks = map.x.ticks.map((tick, x) => element("span", crowded ? "upright" : "", x % every ? "" : tick));
  grid.append(element("span", ""), ...ticks, element("span", "x-label", map.x.label));
  return element("figure", "panel", element("h4", "", data.planners[planner]), grid);
}

for (const map of data.maps) {
  for (const [measure, name] of data.measures) {
    if (map.planners.every((values) => values[measure].every((value) => value === null))) continue;
    const panels = data.planners.map((_, planner) => panel(map, planner, measure));
    const title = element("h3", "", `${map.title}: ${name.toLowerCase()}`);
    document.getElementById("maps").append(element("section", measure, title, element("div", "panels", ...panels)));
  }
}
const falls = document.getElementById("falls");
if (falls) listFalls(falls);
document.addEventListener("keydown", (event) => event.key === "Escape" && close());
