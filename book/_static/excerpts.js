// Puts an excerpt under each search result. `PASSAGES` is written by _tools/passages.py.
document.addEventListener("DOMContentLoaded", () => {
  const results = document.getElementById("search-results");
  if (!results) return;
  const LENGTH = 240;
  const LEAD = 80;

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const stemmer = new Stemmer();
  const words = splitQuery(query.toLowerCase()).filter((word) => !stopwords.includes(word));
  // The stem of "family" is "famili", which is not how the word itself begins.
  const stems = words.map((word) => stemmer.stemWord(word).replace(/(?<=..)i$/, "[iy]"));
  const pattern = (stem) => new RegExp(`(?<![\\p{L}\\p{N}])((?:${stem})\\p{L}*)`, "iu");
  const eachWord = stems.map(pattern);
  const anyWord = pattern(stems.join("|"));

  // The first passage with the most words of the query, from the linked section if there is one.
  const best = (link) => {
    const [page, anchor] = link.getAttribute("href").split("#");
    const all = PASSAGES[page.replace(/\.html$/, "")] ?? [];
    const inSection = all.filter(([sections]) => sections.includes(anchor));
    const texts = (inSection.length ? inSection : all).map(([, text]) => text);
    const scores = texts.map((text) => eachWord.filter((word) => word.test(text)).length);
    return texts[scores.indexOf(Math.max(...scores))] ?? "";
  };

  const excerpt = (text) => {
    const start = Math.min(text.search(anyWord) - LEAD, text.length - LENGTH);
    if (start > 0) text = text.slice(start).replace(/^\S*/, "…");
    if (text.length > LENGTH) text = text.slice(0, LENGTH).replace(/\s\S*$/, " …");
    const paragraph = document.createElement("p");
    paragraph.className = "context";
    for (const [index, piece] of text.split(anyWord).entries()) {
      const span = paragraph.appendChild(document.createElement("span"));
      span.textContent = piece;
      span.classList.toggle("highlighted", index % 2 === 1);
    }
    return paragraph;
  };

  new MutationObserver(() => {
    for (const item of results.querySelectorAll("li:not(:has(.context))"))
      item.append(excerpt(best(item.querySelector("a"))));
  }).observe(results, { childList: true, subtree: true });
});
