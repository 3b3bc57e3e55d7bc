// A table that is too wide for the page is set tighter. If that is not enough, it is stacked: each
// cell on its own line, after its heading.
document.addEventListener("DOMContentLoaded", async () => {
  const fit = (table) => {
    const fits = () => table.parentElement.scrollWidth <= table.parentElement.clientWidth + 1;
    table.classList.remove("tight", "stacked");
    if (fits()) return;
    table.classList.add("tight");
    if (fits()) return;
    const headings = [...(table.tHead?.rows[0].cells ?? [])];
    for (const cell of table.querySelectorAll("td:not(:first-child, :has(> .heading))")) {
      const heading = document.createElement("div");
      heading.className = "heading";
      heading.innerHTML = headings[cell.cellIndex]?.innerHTML ?? "";
      cell.prepend(heading);
    }
    table.classList.replace("tight", "stacked");
  };
  const fitAll = () => document.querySelectorAll("article table.table").forEach(fit);

  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  fitAll();
  document.addEventListener("toggle", fitAll, true); // A folded table has no width.
  let width = innerWidth; // A phone's height changes as it scrolls, and that is no reason.
  addEventListener("resize", () => {
    if (width !== innerWidth) fitAll();
    width = innerWidth;
  });
});
