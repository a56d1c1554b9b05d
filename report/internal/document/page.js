"use strict";

/**
 * Shows only the rows that match the search box and every list, and the cards that they link to.
 * @param {HTMLElement} controls
 * @param {HTMLTableElement} table
 * @returns {void}
 */
function filterRows(controls, table) {
  const search = /** @type {HTMLInputElement} */ (controls.querySelector("input"));
  const count = /** @type {HTMLOutputElement} */ (controls.querySelector("output"));
  const words = search.value.toLowerCase().split(/\s+/);
  const lists = Array.from(controls.querySelectorAll("select")).filter((list) => list.selectedIndex > 0);
  const rows = Array.from(table.tBodies[0].rows);
  for (const row of rows) {
    const cells = Array.from(row.cells, (cell) => cell.textContent ?? "");
    const card = document.getElementById(row.querySelector("a")?.hash.slice(1) ?? "");
    const text = [...cells, card?.querySelector(".tag")?.textContent, card?.dataset.keywords].join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word)) ||
      !lists.every((list) => cells[Number(list.dataset.column)] === list.value);
    if (card) {
      card.hidden = row.hidden;
    }
  }
  count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
}

/**
 * Opens the card that the address points at, and those around it.
 * @returns {void}
 */
function unfoldTarget() {
  const target = document.getElementById(location.hash.slice(1));
  for (let element = target; element; element = element.parentElement) {
    if (element instanceof HTMLDetailsElement) {
      element.open = true;
    }
  }
  target?.scrollIntoView();
}

const controls = document.getElementById("filter");
const table = document.getElementById("filtered");
if (controls && table instanceof HTMLTableElement) {
  controls.addEventListener("input", () => filterRows(controls, table));
  controls.hidden = false;
  filterRows(controls, table);
}
addEventListener("hashchange", unfoldTarget);
unfoldTarget();
