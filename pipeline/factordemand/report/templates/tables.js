"use strict";
// The pages read well without this. It adds sorting, and shows the rest of a long table.
const showAll = (box) => {
  for (const row of box.querySelectorAll("tr[hidden]")) row.hidden = false;
  box.querySelector(".more")?.remove();
};
const number = (text) => parseFloat(text.replaceAll("−", "-").replace(/[(<>\s]/g, "").replace("∞", "Infinity"));
const sortBy = (heading, box) => {
  const body = box.querySelector("tbody");
  const sign = heading.ariaSort === "descending" || (heading.className && !heading.ariaSort) ? 1 : -1;
  const text = (row) => row.cells[heading.cellIndex].textContent.trim();
  const order = (a, b) => (heading.className ? a.localeCompare(b, "en", { numeric: true }) : number(a) - number(b));
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  showAll(box);
  body.append(...[...body.rows].sort((a, b) => !text(a) - !text(b) || sign * order(text(a), text(b))));
};
for (const box of document.querySelectorAll(".table:not(.short)")) {
  for (const heading of box.querySelectorAll("thead tr:last-child th")) {
    Object.assign(heading, { tabIndex: 0, title: "Sort by this column", onclick: () => sortBy(heading, box) });
    heading.onkeydown = (event) => { if (event.key === "Enter") sortBy(heading, box); };
  }
}
for (const button of document.querySelectorAll(".more button")) button.onclick = () => showAll(button.closest(".table"));
// A heading can stay in view only where its table needs no scrolling sideways.
const watcher = new ResizeObserver((entries) => {
  for (const { target } of entries) target.classList.toggle("fits", target.firstChild.offsetWidth <= target.clientWidth);
});
for (const box of document.querySelectorAll(".table:not(.short) .scroll")) watcher.observe(box);
