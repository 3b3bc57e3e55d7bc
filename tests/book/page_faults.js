// What a reader would find wrong with the open page, one line for each fault.
async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const faults = [];
  const all = (selector) => [...document.querySelectorAll(selector)];
  const report = (what, text) => faults.push(`${what}: ${text.trim().replace(/\s+/g, " ").slice(0, 70)}`);

  for (const fold of all("article details:has(.cell_input) > summary"))
    if (!/code|parameters|imports/.test(fold.textContent)) report("code in disguise", fold.textContent);
  all("article details").forEach((details) => (details.open = true));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done))); // The page responds.

  const prose = document.querySelector("article").cloneNode(true);
  prose.querySelectorAll("pre, code, script, style, mjx-container, dl.py dt").forEach((e) => e.remove());
  for (const [match] of prose.textContent.matchAll(/(\\[a-zA-Z([]|\$|[_^]\{|\{cite|:::).{0,40}/g))
    report("raw markup", match);
  for (const caption of all("figcaption"))
    if (caption.textContent.trim().startsWith("[")) report("raw markup", caption.textContent);
  for (const error of all("mjx-merror, mjx-mtext[style*='red'], .problematic"))
    report("bad markup", error.title || error.closest("mjx-container")?.textContent || error.textContent);

  for (const image of all("img")) {
    await image.decode().catch(() => report("broken image", image.alt || image.src));
    if (!image.closest("article")) continue;
    if (image.alt.trim().split(" ").length < 3) report("no alt text", image.src);
    if (!image.closest("figure")?.querySelector("figcaption")?.textContent.trim())
      report("no caption", image.alt);
    if (!image.closest("button.enlarge")) report("cannot be enlarged", image.alt);
  }

  for (const display of all("article div.math + div.math:not(:has(.eqno))"))
    report("split equation", display.textContent);

  const range = document.createRange();
  for (const table of all("article table")) {
    const texts = document.createTreeWalker(table, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const text = texts.currentNode;
      if (text.parentElement.closest("mjx-container")) continue;
      // Chinese and Japanese may break between any two letters, and a checksum has to.
      for (const word of text.data.matchAll(/[\p{sc=Latin}\p{sc=Cyrillic}\p{N}_.×⁻]{2,}/gu)) {
        if (/^[0-9a-f]{64}$/.test(word[0])) continue;
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1)
          report("broken word", word[0]);
      }
    }
  }

  // Only a block of code may scroll within its own box.
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) report("sideways scroll", `${root.scrollWidth} px`);
  for (const box of all("main, main *")) {
    if (box.closest("pre, mjx-math, mjx-assistive-mml") || box.clientWidth < 2) continue;
    if (getComputedStyle(box).overflowX !== "visible" && box.scrollWidth > box.clientWidth + 2)
      report(`too wide by ${box.scrollWidth - box.clientWidth} px`, box.textContent);
  }
  return faults;
}
