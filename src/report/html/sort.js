// Turns each heading into a button that sorts its table: up, down, and back to the report's order.
(() => {
  "use strict";

  const collator = new Intl.Collator(undefined, { numeric: true });

  /**
   * @param {HTMLTableCellElement | undefined} cell
   * @returns {number | string} Its number at full precision, or else its text.
   */
  function valueOf(cell) {
    const text = cell?.dataset["v"] ?? cell?.textContent ?? "";
    return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
  }

  /**
   * Numbers come before text and empty cells last, in either direction.
   * @param {number | string} a
   * @param {number | string} b
   * @param {number} direction
   * @returns {number}
   */
  function compare(a, b, direction) {
    if (typeof a === "number") {
      return typeof b === "number" ? direction * (a - b) : -1;
    }
    if (typeof b === "number") {
      return 1;
    }
    if (a === "" || b === "") {
      return Number(a === "") - Number(b === "");
    }
    return direction * collator.compare(a, b);
  }

  /** @param {HTMLTableElement} table */
  function makeSortable(table) {
    const body = table.tBodies[0];
    if (!body || body.rows.length < 2) {
      return;
    }
    const rows = Array.from(body.rows);
    const headings = Array.from(table.querySelectorAll("th"));
    headings.forEach((heading, column) => {
      const button = document.createElement("button");
      button.type = "button";
      button.append(...Array.from(heading.childNodes));
      heading.append(button);
      button.addEventListener("click", () => {
        const before = heading.getAttribute("aria-sort");
        headings.forEach((other) => other.removeAttribute("aria-sort"));
        const sorted = rows.map((row) => ({ row, value: valueOf(row.cells[column]) }));
        if (before !== "descending") {
          heading.setAttribute("aria-sort", before ? "descending" : "ascending");
          sorted.sort((a, b) => compare(a.value, b.value, before ? -1 : 1));
        }
        body.append(...sorted.map(({ row }) => row));
      });
    });
  }

  document.querySelectorAll("table").forEach(makeSortable);
})();
