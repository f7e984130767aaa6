// Sorts a table by the column whose heading is pressed. Blank cells go last, and numbers sort as numbers.
for (const table of document.querySelectorAll("table")) {
  const heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.className = "sort";
    button.append(...head.childNodes);
    head.append(button);
    button.addEventListener("click", () => {
      const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const keyed = [...table.tBodies[0].rows].map((row) => {
        const cell = row.cells[column];
        const text = cell.textContent.trim();
        const figure = parseFloat(text.replace(/[,<>]/g, "")) + ({ "<": -0.5, ">": 0.5 }[text[0]] || 0);
        return { row, text, figure: cell.classList.contains("words") ? NaN : figure };
      });
      keyed.sort((a, b) => !a.text - !b.text || sign * (a.figure - b.figure || a.text.localeCompare(b.text)));
      table.tBodies[0].append(...keyed.map((item) => item.row));
    });
  });
}
