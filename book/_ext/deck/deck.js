// Show one slide at a time, as large as the window allows. Slide 5 has the address #5.
const slides = [...document.querySelectorAll(".slide")];
// Text starts at LARGEST times its size in the book, on a screen of 1280 by 720 pixels.
// What does not fit at SMALLEST scrolls.
const LARGEST = 2.3, SMALLEST = 1, STEP = 0.97;
const PICTURE_SHARE = 0.7; // A caption shrinks before it leaves a picture less of the height.
const SWIPE = 50; // pixels
const CONTROLS = "a, button, label, details, .sliders, .playground, nav";
let current = 0;

function overflows(stage) {
  return stage.scrollHeight > stage.clientHeight + 1 || stage.scrollWidth > stage.clientWidth + 1;
}

// Give the pictures the height that the text leaves, and say whether that is enough.
function fitPictures(stage, pictures) {
  for (let share = 1; share >= PICTURE_SHARE; share -= 0.01) {
    const height = (share * stage.clientHeight) / pictures.length;
    for (const picture of pictures) picture.style.maxHeight = `${Math.floor(height)}px`;
    if (!overflows(stage)) return true;
  }
  return false;
}

// A question leaves room for its longest reason, so that opening one never changes the scale.
function fitsWithEachOption(stage) {
  const options = [...stage.querySelectorAll("details")], chosen = options.find((each) => each.open);
  const fits = options.every((option) => ((option.open = true), !overflows(stage)));
  for (const option of options) option.open = option === chosen;
  return fits && !overflows(stage);
}

function fit(slide) {
  const stage = slide.querySelector(".stage");
  if (!stage) return;
  const room = stage.parentElement, pictures = [...stage.querySelectorAll("img")];
  const shape = pictures.length ? pictures[0].naturalWidth / pictures[0].naturalHeight : Infinity;
  const captioned = stage.children.length > 1;
  stage.classList.toggle("beside", captioned && shape < (0.8 * room.clientWidth) / room.clientHeight);
  const screen = Math.min(slide.clientWidth / 1152, slide.clientHeight / 720);
  for (let scale = LARGEST; scale >= SMALLEST; scale *= STEP) {
    stage.style.setProperty("--scale", scale * screen);
    if (pictures.length ? fitPictures(stage, pictures) : fitsWithEachOption(stage)) return;
  }
}

function show(index) {
  current = Math.max(0, Math.min(index, slides.length - 1));
  slides.forEach((slide, k) => slide.classList.toggle("current", k === current));
  fit(slides[current]);
}

function turnTo(index) {
  show(index);
  location.replace(`#${current + 1}`); // The browser's Back leaves the deck in one step.
}

function showAddressed() {
  show((parseInt(location.hash.slice(1)) || 1) - 1);
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen?.();
}

// Space presses a control that was reached with Tab. After a click on it, Space still turns the slide.
let tabbed = false;
addEventListener("pointerdown", () => (tabbed = false), true);

addEventListener("keydown", (event) => {
  tabbed ||= event.key === "Tab";
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const { key, target } = event;
  const steps = { PageDown: 1, PageUp: -1 }; // What a presenter's remote control sends.
  if (!(tabbed && target.closest("button, summary, [type=checkbox]"))) steps[" "] = event.shiftKey ? -1 : 1;
  if (!target.closest(".current :is(input, .playground)")) {
    Object.assign(steps, { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 });
    Object.assign(steps, { Home: -Infinity, End: Infinity });
  }
  if (key in steps) {
    event.preventDefault();
    turnTo(current + steps[key]);
  } else if (key === "Escape") target.blur();
  else if (key.toLowerCase() === "f") toggleFullScreen();
});

// A click or a swipe turns the slide, unless it starts on a control or selects text.
let start = null;
addEventListener("pointerdown", (event) => {
  start = event.button === 0 && !event.target.closest(CONTROLS) ? event : null;
}, true);
addEventListener("pointerup", (event) => {
  if (!start || !getSelection().isCollapsed) return;
  const right = event.clientX - start.clientX;
  const swiped = event.pointerType === "touch" && Math.abs(right) > SWIPE;
  if (swiped) turnTo(current - Math.sign(right));
  else if (Math.hypot(right, event.clientY - start.clientY) < 10) {
    turnTo(current + (event.clientX < innerWidth / 4 ? -1 : 1));
  }
});

document.querySelector("#previous").onclick = () => turnTo(current - 1);
document.querySelector("#next").onclick = () => turnTo(current + 1);
document.querySelector("#full-screen").onclick = toggleFullScreen;
document.querySelector("#full-screen").hidden = !document.fullscreenEnabled;

// The class gives the slides the size of the paper while they can still be measured.
addEventListener("beforeprint", () => {
  document.documentElement.classList.add("paper");
  slides.forEach(fit);
});
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("paper");
  show(current);
});

// Sizes change as the pictures, the formulas and their fonts arrive.
for (const change of ["load", "resize", "hashchange"]) addEventListener(change, showAddressed);
MathJax.startup.promise.then(() => document.fonts.ready).then(showAddressed);
document.fonts.addEventListener("loadingdone", showAddressed);
showAddressed();
