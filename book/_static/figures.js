// A tap, a click or Enter on a figure opens it at a larger size, where it can be scrolled.
document.addEventListener("DOMContentLoaded", () => {
  const images = document.querySelectorAll("article figure img");
  if (!images.length) return;

  const dialog = document.createElement("dialog");
  dialog.className = "enlarged";
  dialog.ariaLabel = "Enlarged figure";
  dialog.innerHTML = '<button type="button">Close</button><div tabindex="0" autofocus></div>';
  dialog.addEventListener("click", () => dialog.close());
  // The theme would turn the page on an arrow key, which here scrolls the figure.
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
  document.body.append(dialog);

  for (const image of images) {
    const button = document.createElement("button");
    button.type = "button";
    button.className = "enlarge";
    button.title = "Enlarge the figure";
    button.ariaHasPopup = "dialog";
    image.replaceWith(button);
    button.append(image);
    button.addEventListener("click", () => {
      const large = image.cloneNode();
      large.width = Math.max(1.5 * image.width, Math.min(image.naturalWidth, 2.5 * image.width));
      dialog.lastChild.replaceChildren(large);
      dialog.showModal();
      dialog.lastChild.scrollTo(0, 0);
    });
  }
});
