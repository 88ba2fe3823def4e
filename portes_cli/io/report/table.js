// Sorts and filters the table of series. Without scripts, as in mail, it stays worst first.
(() => {
  const [table, filter, show, shown] = ["series", "filter", "show", "shown"].map(
    (id) => document.getElementById(id));
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const words = (cell) => (cell.querySelector(".name") || cell).textContent;
  const searched = rows.map((row) =>
    [...row.querySelectorAll(".name, .badge, .model")].map(words).join(" ").toLowerCase());

  function applyFilter() {
    const wanted = filter.value.trim().toLowerCase();
    rows.forEach((row, place) => {
      const isOfKind = !show.value || row.dataset.found.split(" ").includes(show.value);
      row.hidden = !(isOfKind && searched[place].includes(wanted));
    });
    shown.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  }

  function sortBy(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = header.classList.contains("number")
      ? (a, b) => a.replace("≤", "") - b.replace("≤", "")
      : new Intl.Collator(undefined, { numeric: true }).compare;
    const keyed = rows.map((row) => [words(row.cells[header.cellIndex]), row]);
    // Empty cells go last, whichever the direction.
    keyed.sort(([a], [b]) => (a === "") - (b === "") || sign * compare(a, b));
    body.replaceChildren();
    for (const [, row] of keyed) body.append(row);
  }

  for (const header of table.tHead.rows[0].cells) {
    header.addEventListener("click", () => sortBy(header));
  }
  filter.addEventListener("input", applyFilter);
  show.addEventListener("change", applyFilter);
  document.getElementById("controls").hidden = false;
  applyFilter();
})();
