// What scrolls sideways must be a tab stop. The theme sees to that only for code and tables, and
// only for those that are unfolded when the page loads.
addEventListener("DOMContentLoaded", () => {
  const boxes = document.querySelectorAll("article :is(pre, div.math, .output, .pst-scrollable-table-container)");
  const update = () =>
    boxes.forEach((box) => (box.tabIndex = box.scrollWidth > box.clientWidth ? 0 : -1));
  new ResizeObserver(update).observe(document.querySelector("main"));
});

// A notebook is saved from a script, since a page on disk may neither read a file nor offer it for
// download. On the way it learns where this site has the library's wheel; see _ext/downloads.py.
addEventListener("click", (event) => {
  const link = event.target.closest("a.btn-download-source-button[href$='.ipynb']");
  if (!link) return;
  event.preventDefault();
  window.saveNotebook = (name, text, wheel) => {
    const site = new URL(document.documentElement.dataset.content_root, location);
    const file = new Blob([text.replace(wheel, () => new URL(wheel, site))]);
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
  };
  document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
});

// For a phone, cut each figure into its panels, where bivcs_lib/display/panels.py says.
addEventListener("DOMContentLoaded", () => {
  for (const holder of document.querySelectorAll("article .stacked")) {
    const image = holder.previousElementSibling, lines = JSON.parse(holder.dataset.cuts);
    const canvases = lines.map((pieces) => {
      const canvas = holder.appendChild(document.createElement("canvas"));
      canvas.width = pieces.reduce((sum, [, , width]) => sum + width, 0);
      canvas.height = pieces.at(-1)[3];
      canvas.style.width = `${0.8 * canvas.width}px`; // A label is then 13 pixels high.
      return canvas;
    });
    const draw = () =>
      lines.forEach((pieces, k) => {
        let x = 0;
        for (const [left, top, width, height] of pieces) {
          canvases[k].getContext("2d").drawImage(image, left, top, width, height, x, 0, width, height);
          x += width;
        }
      });
    image.addEventListener("load", draw); // Also whenever a slider changes the picture.
    if (image.naturalWidth) draw();
  }
});

// A table that is too wide for a phone becomes a list, in which each value has its column's name.
addEventListener("DOMContentLoaded", () => {
  const tables = [...document.querySelectorAll("article table:has(thead)")];
  for (const table of tables) {
    const names = [];
    for (const row of table.tHead.rows)
      [...row.cells]
        .flatMap((cell) => Array(cell.colSpan).fill(cell))
        .forEach((cell, k) => (names[k] ??= []).push(...cell.childNodes, " "));
    for (const row of table.querySelectorAll("tbody tr"))
      [...row.cells].reverse().forEach((cell, k) => {
        const name = Object.assign(document.createElement("span"), { className: "column-name" });
        name.append(...names.at(-1 - k).map((part) => part.cloneNode?.(true) ?? part));
        cell.prepend(name);
      });
  }
  const update = () => {
    tables.forEach((table) => table.classList.remove("listed"));
    const tooWide = tables.filter((table) => {
      const box = table.closest(".output") ?? table.parentElement;
      return box.scrollWidth > box.clientWidth;
    });
    tooWide.forEach((table) => table.classList.add("listed"));
  };
  // In the next frame, since an observer may not resize what it observes.
  new ResizeObserver(() => requestAnimationFrame(update)).observe(document.querySelector("main"));
});
