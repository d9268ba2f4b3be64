// A few subjects whom the reader can move, with their MLE and its Fenchel process.
// A subject is {x, y, delta1, delta2}, where (x, y) is its inspection point. A mass is {x, y, p}.

const MOST_SUBJECTS = 25, STEPS = 24; // The square is so many steps of the arrow keys wide.
const BLUE = "#2f8fd0", ORANGE = "#e69f00";
const sum = (values) => values.reduce((total, value) => total + value, 0);

// The mathematics

const holds = (subject, point) =>
  point.x <= subject.x === subject.delta1 && point.y <= subject.y === subject.delta2;

// The lines through the inspection points cut the square into cells. (x, y) is a cell's middle.
function cellsOf(subjects, size) {
  const lines = (key) => [...new Set([0, size, ...subjects.map((s) => s[key])])].sort((a, b) => a - b);
  const xs = lines("x"), ys = lines("y"), cells = [];
  for (let a = 1; a < xs.length; a++)
    for (let b = 1; b < ys.length; b++) cells.push(rectangle(xs[a - 1], xs[a], ys[b - 1], ys[b]));
  return cells;
}

function rectangle(left, right, bottom, top) {
  return { left, right, bottom, top, x: (left + right) / 2, y: (bottom + top) / 2 };
}

// The part of the square that lies in the quadrants of all these subjects.
function intersection(subjects, size) {
  let left = 0, right = size, bottom = 0, top = size;
  for (const { x, y, delta1, delta2 } of subjects) {
    if (delta1) right = Math.min(right, x); else left = Math.max(left, x);
    if (delta2) top = Math.min(top, y); else bottom = Math.max(bottom, y);
  }
  return rectangle(left, right, bottom, top);
}

// Intersect the quadrants that hold each cell, and keep what no further quadrant meets.
function maximalIntersections(subjects, size) {
  const meets = (a, b) => a.left < b.right && b.left < a.right && a.bottom < b.top && b.bottom < a.top;
  const quadrants = subjects.map((s) => intersection([s], size)), found = new Map();
  for (const cell of cellsOf(subjects, size)) {
    const inside = subjects.filter((s) => holds(s, cell)), common = intersection(inside, size);
    const isMaximal = quadrants.filter((quadrant) => meets(quadrant, common)).length === inside.length;
    if (isMaximal) found.set(`${common.x} ${common.y}`, common);
  }
  return [...found.values()];
}

function assess(subjects, masses, size) {
  const P = subjects.map((s) => sum(masses.filter((mass) => holds(s, mass)).map(({ p }) => p)));
  const D = (point) => sum(subjects.map((s, i) => (holds(s, point) ? 1 / P[i] : 0))) / P.length;
  const cells = cellsOf(subjects, size).map((cell) => ({ ...cell, D: D(cell) }));
  const highest = Math.max(...cells.map((cell) => cell.D));
  return { P, D, cells, highest, logLikelihood: sum(P.map(Math.log)) };
}

// Newton's method for mean(log P) - Σ p - EVEN Σ p² / 2 + barrier Σ log p. The barrier keeps the
// masses positive, and fades away. The tiny EVEN picks the most even of all MLEs, as the library does.
function mle(subjects, size) {
  const EVEN = 1e-6, places = maximalIntersections(subjects, size);
  const H = places.map((place) => subjects.map((s) => Number(holds(s, place)))), n = subjects.length;
  let p = places.map(() => 1 / places.length);
  for (let barrier = 0.1; barrier > 1e-15; barrier *= 0.75) {
    const P = subjects.map((_, i) => sum(p.map((mass, j) => H[j][i] * mass)));
    const A = H.map((column) => column.map((entry, i) => entry / P[i]));
    const slope = p.map((mass, j) => sum(A[j]) / n - 1 - EVEN * mass + barrier / mass);
    const curvature = A.map((a) => A.map((b) => sum(a.map((entry, i) => entry * b[i])) / n));
    p.forEach((mass, j) => (curvature[j][j] += EVEN + barrier / mass ** 2));
    const step = solve(curvature, slope);
    const length = Math.min(1, ...p.map((mass, j) => (step[j] < 0 ? (-0.9 * mass) / step[j] : 1)));
    p = p.map((mass, j) => mass + length * step[j]);
  }
  return places.map((place, j) => ({ ...place, p: p[j] / sum(p) }));
}

// Gauss-Jordan elimination. The matrix is positive definite, so no rows need swapping.
function solve(matrix, right) {
  const rows = matrix.map((row, j) => [...row, right[j]]);
  rows.forEach((pivot, j) => {
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[j] / pivot[j];
      pivot.forEach((entry, k) => (row[k] -= factor * entry));
    }
  });
  return rows.map((row, j) => row.at(-1) / row[j]);
}

// The pictures, as SVG on a square of 100 by 100

function pictures(subjects, masses, found, size) {
  const X = (x) => (100 * x) / size, Y = (y) => 100 - X(y);
  const box = (r, look) =>
    `<rect x="${X(r.left)}" y="${Y(r.top)}" width="${X(r.right - r.left)}" height="${X(r.top - r.bottom)}" ${look}/>`;
  const text = (at, value, lift) =>
    `<text x="${Math.min(Math.max(X(at.x), 5), 95)}" y="${Math.max(Y(at.y) - lift, 4)}">${value.toFixed(2)}</text>`;
  const radius = (mass) => 1 + 4.5 * Math.sqrt(mass.p);
  const shown = masses.filter((mass) => mass.p > 0.001), labelled = shown.length <= 8 ? shown : [];
  const quadrant = (s) =>
    `fill="currentColor" fill-opacity="${0.6 / (subjects.length + 3)}" stroke="currentColor" ` +
    `stroke-width="${s.chosen ? 0.9 : 0.15}"`;
  const colour = (D) => {
    if (Math.abs(D - 1) < 0.0005) return `fill="${BLUE}" fill-opacity="0.55"`;
    if (D > 1) return `fill="${ORANGE}" fill-opacity="${Math.min(0.3 + 1.5 * (D - 1), 0.9)}"`;
    return `fill="currentColor" fill-opacity="${0.4 * (1 - D)}"`;
  };
  const left = [
    ...subjects.map((s) => box(intersection([s], size), quadrant(s))),
    ...shown.map((m) => `<circle cx="${X(m.x)}" cy="${Y(m.y)}" r="${radius(m)}" fill="${BLUE}"/>`),
    ...labelled.map((mass) => text(mass, mass.p, Y(mass.y) < radius(mass) + 4 ? -radius(mass) - 4.5 : radius(mass) + 1)),
  ];
  const right = [
    ...found.cells.map((cell) => box(cell, `${colour(cell.D)} shape-rendering="crispEdges"`)),
    ...labelled.map((mass) => text(mass, found.D(mass), mass.movable ? 5.5 : -1.5)),
  ];
  return [left.join(""), right.join("")];
}

function verdict(found, best) {
  const numbers = `Log-likelihood ${found.logLikelihood.toFixed(3)}, highest D ${found.highest.toFixed(3)}.`;
  if (best === undefined) return `${numbers} These masses are the MLE.`;
  if (found.P.includes(0)) return `Subject ${found.P.indexOf(0) + 1} has no mass in its quadrant: the likelihood is 0.`;
  if (found.highest > 1.03) return `${numbers} Orange places want more mass.`;
  return `${numbers} Well done: the MLE has ${best.toFixed(3)}.`;
}

// The controls

function mount(root, start, size) {
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const panels = [...root.querySelectorAll(".square")], unit = size / STEPS;
  let subjects, own, chosen; // The reader's own masses, or null while the MLE places them.
  const movables = () => own ?? subjects;
  const bestMasses = () => mle(subjects, size);

  function draw() {
    subjects.forEach((s) => (s.chosen = s === chosen));
    const masses = own ?? bestMasses(), found = assess(subjects, masses, size);
    pictures(subjects, masses, found, size).forEach((svg, k) => (panels[k].firstElementChild.innerHTML = svg));
    const best = own ? assess(subjects, bestMasses(), size).logLikelihood : undefined;
    part("status").textContent = verdict(found, best).replaceAll(" -", " −");
    subjects.concat(own ?? []).forEach(place);
    part("name").textContent = `${own ? "Mass" : "Subject"} ${movables().indexOf(chosen) + 1}:`;
    for (const key of ["delta1", "delta2"]) part(key).checked = Boolean(chosen[key]);
    if (own) part("share").value = chosen.p;
    part("add").disabled = movables().length >= MOST_SUBJECTS;
    part("remove").disabled = part("share").disabled = movables().length === 1;
  }

  function place(item) {
    const { x, y, handle } = item, answer = (delta) => (delta ? "yes" : "no");
    handle.style.cssText = `left: ${(100 * x) / size}%; bottom: ${(100 * y) / size}%`;
    handle.setAttribute("aria-pressed", item === chosen);
    const what = item.movable ? `mass ${item.p.toFixed(2)}` : `X ${answer(item.delta1)}, Y ${answer(item.delta2)}`;
    handle.setAttribute("aria-label", `${handle.textContent}: at ${+x.toPrecision(3)}, ${+y.toPrecision(3)}; ${what}`);
  }

  // Subjects stand on the lines of the grid, and masses halfway between them.
  function move(item, x, y) {
    const offset = item.movable ? 0.5 : 0, least = 1 - offset;
    const snap = (value) => unit * Math.min(Math.max(Math.round(value / unit - offset) + offset, least), STEPS - least);
    Object.assign(item, { x: snap(x), y: snap(y) });
    draw();
  }

  // Give the chosen mass a share, and let the others divide the rest as they did before.
  function setShare(share) {
    const others = own.filter((mass) => mass !== chosen), rest = sum(others.map(({ p }) => p));
    if (others.length === 0) return;
    chosen.p = Math.min(Math.max(share, 0), 0.99);
    others.forEach((mass) => (mass.p = (1 - chosen.p) * (rest ? mass.p / rest : 1 / others.length)));
  }

  function handleFor(item, number, panel) {
    const handle = panel.appendChild(document.createElement("button"));
    Object.assign(handle, { type: "button", textContent: number, disabled: Boolean(own) && !item.movable });
    handle.onfocus = () => ((chosen = item), draw());
    handle.onpointerdown = (event) => (handle.focus(), handle.setPointerCapture(event.pointerId));
    // Otherwise a quick drag ends in a fling, which swallows the next tap.
    handle.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
    handle.onpointermove = (event) => {
      const { left, bottom, width } = panel.getBoundingClientRect();
      if (handle.hasPointerCapture(event.pointerId))
        move(item, (size * (event.clientX - left)) / width, (size * (bottom - event.clientY)) / width);
    };
    handle.onkeydown = (event) => {
      const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
      const button = { x: "delta1", y: "delta2", Delete: "remove" }[event.key];
      const more = own && { "+": 0.01, "=": 0.01, "-": -0.01 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || button || more)) return;
      event.preventDefault();
      event.stopPropagation(); // The book would turn its page.
      if (arrow) move(item, item.x + unit * arrow[0], item.y + unit * arrow[1]);
      if (button) part(button).click();
      if (more) (setShare(item.p + more), draw());
    };
    item.handle = handle;
  }

  function rebuild(choice) {
    root.querySelectorAll(".square button").forEach((handle) => handle.remove());
    subjects.forEach((s, i) => handleFor(s, i + 1, panels[0]));
    own?.forEach((mass, j) => handleFor(mass, j + 1, panels[1]));
    root.dataset.mode = own ? "masses" : "subjects";
    for (const mode of ["subjects", "masses"]) part(mode).setAttribute("aria-pressed", mode === root.dataset.mode);
    chosen = choice ?? movables()[0];
    draw();
  }

  function guess() {
    const places = maximalIntersections(subjects, size);
    own = places.map(({ x, y }) => ({ x, y, p: 1 / places.length, movable: true }));
    rebuild();
  }

  function reset() {
    subjects = start.map((s) => ({ ...s }));
    rebuild();
  }

  part("subjects").onclick = () => ((own = null), rebuild());
  part("masses").onclick = guess;
  part("reset").onclick = () => (own ? guess() : reset());
  part("share").oninput = (event) => (setShare(Number(event.target.value)), draw());
  for (const key of ["delta1", "delta2"]) part(key).onchange = () => ((chosen[key] = !own && !chosen[key]), draw());
  part("add").onclick = () => {
    const [x, y, hiddenX, hiddenY] = [0, 0, 0, 0].map(() => size * Math.random());
    const item = own ? { x, y, p: 0, movable: true } : { x, y, delta1: hiddenX <= x, delta2: hiddenY <= y };
    movables().push(item);
    rebuild(item);
    if (own) setShare(0.1);
    move(item, x, y);
  };
  part("remove").onclick = () => {
    const hadFocus = document.activeElement === chosen.handle;
    if (own) setShare(0);
    movables().splice(movables().indexOf(chosen), 1);
    rebuild();
    if (hadFocus) chosen.handle.focus();
  };
  own = null;
  reset();
}
