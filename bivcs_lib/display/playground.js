// The playground's controls, and the sentence that says what the pictures show.

const MOST_SUBJECTS = 25, STEPS = 24; // The square is so many steps of the arrow keys wide.
const LAST_STEP = 4; // Of the guide. The full form is always there.
const short = (value) => +value.toPrecision(3);

function verdict({ subjects, own, best, found, size }) {
  const three = (value) => value.toFixed(3).replace("-0.000", "0.000").replace("-", "−");
  const numbers = `Log-likelihood ${three(found.logLikelihood)}, highest D ${three(found.highest)}.`;
  if (!own) return `${numbers} These masses are the MLE.`;
  if (found.P.includes(0)) return `Subject ${found.P.indexOf(0) + 1} has no mass in its quadrant: the likelihood is 0.`;
  if (found.highest < 1 + D_TOLERANCE) return `${numbers} Well done: this is an MLE.`;
  return `${numbers} Orange places want more mass. The MLE has ${three(assess(subjects, best, size).logLikelihood)}.`;
}

function commentary({ subjects, chosen, masses, found, step }) {
  const i = subjects.indexOf(chosen), patches = visible(masses);
  const numbers = (some) => some.map((mass) => hundredths(mass.p));
  const answer = (event, time, delta) =>
    `At time ${short(time)}, ${event} had ${delta ? "" : "not "}happened, so ${event}\xa0${delta ? "≤" : ">"}\xa0${short(time)}.`;
  if (step < 3) return `Subject ${i + 1}. ${answer("X", chosen.x, chosen.delta1)} ${answer("Y", chosen.y, chosen.delta2)}`;
  if (step === 3) {
    const terms = numbers(patches.filter((mass) => holds(chosen, mass)));
    const chance = hundredths(found.P[i]), addsUp = hundredths(sum(terms.map(Number))) === chance; // They are rounded.
    const total = terms.length > 1 ? `${terms.join(" + ")} ${addsUp ? "=" : "≈"} ${chance}` : terms[0];
    const product = `${found.P.map(hundredths).join(" × ")} ≈ ${Math.exp(found.logLikelihood).toPrecision(2)}`;
    return `Subject ${i + 1}’s answers have the chance ${total}. All together: ${product}.`;
  }
  if (patches.length > 1) return `${subjects.length} subjects give ${patches.length} patches: ${numbers(patches).join(", ")}.`;
  return `${subjects.length > 1 ? "Well done: one" : "One"} patch lies in every quadrant, so it takes all the probability.`;
}

function mount(root, start, size) {
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const panels = [...root.querySelectorAll(".square")], unit = size / STEPS, guided = Boolean(part("next"));
  let subjects, chosen, best, step = LAST_STEP;
  let own = null; // The reader's own masses, or null while the MLE places them.
  const movables = () => own ?? subjects;

  function draw() {
    best = mle(subjects, size);
    const masses = own ?? best, found = assess(subjects, masses, size);
    const state = { subjects, chosen, masses, own, best, found, size, guided, step };
    pictures(state).forEach((svg, k) => (panels[k].firstElementChild.innerHTML = svg));
    const sentence = (guided ? commentary : verdict)(state);
    if (sentence !== part("status").textContent) part("status").textContent = sentence; // Or it is read out again.
    subjects.concat(own ?? []).forEach(place);
    part("name").textContent = `${own ? "Mass" : "Subject"} ${movables().indexOf(chosen) + 1}:`;
    for (const key of ["delta1", "delta2"]) part(key).checked = Boolean(chosen[key]);
    if (own) Object.assign(part("share"), { value: chosen.p, disabled: own.length === 1 });
    part("add").disabled = movables().length >= MOST_SUBJECTS;
    part("remove").disabled = movables().length === 1 || step < LAST_STEP;
  }

  function place(item) {
    const { x, y, handle } = item, answer = (delta) => (delta ? "yes" : "no");
    handle.style.cssText = `left: ${(100 * x) / size}%; bottom: ${(100 * y) / size}%`;
    handle.setAttribute("aria-pressed", item === chosen);
    const what = "p" in item ? `mass ${item.p.toFixed(2)}` : `X ${answer(item.delta1)}, Y ${answer(item.delta2)}`;
    handle.setAttribute("aria-label", `${handle.textContent}: at ${short(x)}, ${short(y)}; ${what}`);
  }

  // Subjects stand on the lines of the grid, and masses halfway between them.
  function snap(value) {
    const offset = own ? 0.5 : 0, least = 1 - offset;
    return unit * Math.min(Math.max(Math.round(value / unit - offset) + offset, least), STEPS - least);
  }

  function move(item, x, y) {
    Object.assign(item, { x: snap(x), y: snap(y) });
    draw();
  }

  // A random place three steps clear of every handle, or failing that the roomiest of those tried.
  function freePlace() {
    const room = ({ x, y }) => Math.min(3 * unit, ...movables().map((other) => Math.hypot(x - other.x, y - other.y)));
    const tries = Array.from({ length: 500 }, () => ({ x: snap(size * Math.random()), y: snap(size * Math.random()) }));
    return tries.reduce((roomiest, each) => (room(each) > room(roomiest) ? each : roomiest));
  }

  // Give the chosen mass a share, and let the others divide the rest as they did before.
  function setShare(share) {
    const others = own.filter((mass) => mass !== chosen), rest = sum(others.map(({ p }) => p));
    if (others.length === 0) return;
    // The slider moves in hundredths, so it clicks into the MLE's share, which may lie between two.
    const exact = best.find((mass) => subjects.every((s) => holds(s, mass) === holds(s, chosen)))?.p;
    chosen.p = share > 0 && Math.abs(exact - share) < 0.0051 ? exact : Math.min(Math.max(share, 0), 0.99);
    others.forEach((mass) => (mass.p = (1 - chosen.p) * (rest ? mass.p / rest : 1 / others.length)));
  }

  function handleFor(item, number, panel) {
    const handle = panel.appendChild(document.createElement("button"));
    Object.assign(handle, { type: "button", textContent: number, disabled: !movables().includes(item) });
    handle.classList.toggle("from-2", number > 1);
    // Using a disc chooses it. The focus does not, for Tab passes them all on its way to the controls.
    const choose = (handle.onclick = () => ((chosen = item), draw()));
    let grip; // From the pointer to the disc's centre, so that a tap near its rim does not move it.
    const pointer = (event) => {
      const { left, bottom, width } = panel.getBoundingClientRect();
      return { x: (size * (event.clientX - left)) / width, y: (size * (bottom - event.clientY)) / width };
    };
    handle.onpointerdown = (event) => {
      if (handle.disabled) return;
      choose();
      handle.focus({ preventScroll: true });
      handle.setPointerCapture(event.pointerId);
      grip = { x: item.x - pointer(event).x, y: item.y - pointer(event).y };
    };
    handle.onpointermove = (event) => {
      if (handle.hasPointerCapture(event.pointerId)) move(item, pointer(event).x + grip.x, pointer(event).y + grip.y);
    };
    // Otherwise a quick drag ends in a fling, which swallows the next tap.
    handle.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
    handle.onkeydown = (event) => {
      const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
      const button = { x: "delta1", y: "delta2", delete: "remove", backspace: "remove" }[event.key.toLowerCase()];
      const more = own && { "+": 0.01, "=": 0.01, "-": -0.01 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || button || more)) return;
      event.preventDefault();
      event.stopPropagation(); // The book would turn its page.
      choose();
      if (arrow) move(item, item.x + unit * arrow[0], item.y + unit * arrow[1]);
      if (button) part(button).click();
      if (more) (setShare(+(item.p + more).toFixed(2)), draw());
    };
    item.handle = handle;
  }

  function rebuild(choice = movables()[0]) {
    root.querySelectorAll(".square button").forEach((handle) => handle.remove());
    subjects.forEach((s, i) => handleFor(s, i + 1, panels[0]));
    own?.forEach((mass, j) => handleFor(mass, j + 1, panels[1]));
    Object.assign(root.dataset, { step, mode: own ? "masses" : "subjects" });
    const current = guided ? `step${step}` : root.dataset.mode;
    for (const tab of root.querySelectorAll(".tabs button")) tab.setAttribute("aria-pressed", tab === part(current));
    chosen = choice;
    draw();
  }

  function reset() {
    subjects = start.map((s) => ({ ...s }));
    rebuild();
  }

  function guess() {
    own = best.map(({ x, y }) => ({ x, y, p: 1 / best.length })).sort((a, b) => a.x - b.x);
    rebuild();
  }

  function goTo(number) {
    step = number;
    root.querySelectorAll(".story > *").forEach((text, k) => text.classList.toggle("told", k + 1 === step));
    part("next").textContent = step < LAST_STEP ? "Next" : "Start again";
    reset();
  }

  part("reset").onclick = () => (own ? guess() : reset());
  for (const key of ["delta1", "delta2"]) part(key).onchange = () => ((chosen[key] = !own && !chosen[key]), draw());
  part("add").onclick = () => {
    const { x, y } = freePlace();
    chosen = own ? { x, y, p: 0 } : { x, y, delta1: size * Math.random() <= x, delta2: size * Math.random() <= y };
    movables().push(chosen);
    if (own) setShare(0.1);
    rebuild(chosen);
  };
  part("remove").onclick = () => {
    const hadFocus = document.activeElement === chosen.handle;
    if (own) setShare(0);
    movables().splice(movables().indexOf(chosen), 1);
    rebuild();
    if (hadFocus) chosen.handle.focus();
  };
  if (guided) {
    root.querySelectorAll(".tabs button").forEach((tab, k) => (tab.onclick = () => goTo(k + 1)));
    part("next").onclick = () => {
      goTo((step % LAST_STEP) + 1);
      root.querySelector(".story").scrollIntoView({ block: "nearest" }); // On a phone it may be above the screen.
    };
    goTo(1);
  } else {
    part("subjects").onclick = () => ((own = null), rebuild());
    part("masses").onclick = guess;
    part("share").oninput = (event) => (setShare(Number(event.target.value)), draw());
    reset();
  }
}
