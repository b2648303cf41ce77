// What the pages do in the browser: sliders, enlarged figures, signs that something scrolls, and the phone's menu.

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// Shows a copy of a picture, at least `width` pixels wide, over the page.
function enlarge(picture, width) {
  const dialog = element("dialog", {className: "enlarged", ariaLabel: "Enlarged figure"});
  const close = element("button", {textContent: "Close", onclick: () => dialog.close()});
  const view = element("div", {className: "view"}), copy = picture.cloneNode(true);
  const shape = picture.clientWidth / picture.clientHeight;
  copy.style.width = `max(${width}px, min(100%, ${80 * shape}vh))`;
  view.append(copy);
  dialog.append(close, view);
  dialog.addEventListener("close", () => dialog.remove());
  dialog.addEventListener("click", event => event.target === dialog && dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  markScrolling(view);
}

function offerEnlarging(picture, width) {
  const open = () => enlarge(picture, width());
  const button = element("button", {className: "enlarge", textContent: "Enlarge the figure", onclick: open});
  picture.addEventListener("click", open);
  picture.after(button);
}

function connectSliders(figure) {
  const controls = JSON.parse(figure.dataset.controls), picture = figure.querySelector(".picture");
  const form = figure.querySelector("form"), names = [...new Set([...form.elements].map(e => e.name))].filter(Boolean);
  const inputs = names.map(name => form.elements[name]);
  let loading;
  // The frames are fetched only for a reader who reaches for the controls.
  const load = () => loading ??= new Promise((onload, onerror) => {
    document.head.append(element("script", {src: figure.dataset.frames, onload, onerror}));
  });
  for (const event of ["pointerenter", "focusin"]) figure.addEventListener(event, load);
  form.addEventListener("submit", event => event.preventDefault());
  form.addEventListener("input", async event => {
    const moved = names.indexOf(event.target.name);
    controls.forEach(({stops, start, free}, i) => {
      if (i !== moved && !free && !controls[moved].free) inputs[i].value = start;
      if (inputs[i].type !== "range") return;
      inputs[i].setAttribute("aria-valuetext", stops[inputs[i].value]);
      inputs[i].previousElementSibling.value = stops[inputs[i].value];
    });
    try {
      await load();
      picture.innerHTML = figure.frames[inputs.map(input => input.value).join(" ")];
    } catch {
      loading = undefined;
      picture.textContent = "The figure could not be fetched. Move a control to try again.";
    }
  });
  offerEnlarging(picture, () => 720);
}

// What is too wide fades at the edge where more is hidden, and takes the focus, so that arrow keys scroll it.
function markScrolling(box) {
  const hint = element("span", {className: "scroll-hint", textContent: "Scroll sideways for more →"});
  const fade = () => box.classList.toggle("more", box.scrollWidth - box.clientWidth - box.scrollLeft > 2);
  const measure = () => {
    const wide = box.scrollWidth - box.clientWidth > 2;
    if (wide || box.matches(".view")) box.tabIndex = 0; else box.removeAttribute("tabindex");
    if (!wide) hint.remove(); else if (box.matches("table, .math, .view")) box.before(hint);
    fade();
  };
  box.addEventListener("scroll", fade, {passive: true});
  new ResizeObserver(measure).observe(box);
  document.fonts.addEventListener("loadingdone", measure);
}

// A formula within a line breaks only at its operators. If a piece is wider than the page, it scrolls too.
function freeWideFormulas(main) {
  const pieces = [...main.querySelectorAll(".math.inline:not(.wide) .base")];
  const wide = pieces.filter(piece => !piece.closest("table") && piece.getBoundingClientRect().right > innerWidth);
  for (const formula of new Set(wide.map(piece => piece.closest(".math")))) {
    formula.classList.add("wide");
    markScrolling(formula);
  }
}

function connectMenu(menu, toggle) {
  menu.querySelector("[aria-current]")?.scrollIntoView({block: "nearest"});
  document.addEventListener("keydown", event => {
    if (event.key !== "Escape" || !menu.classList.contains("show")) return;
    toggle.click();
    toggle.focus();
  });
}

// KaTeX, whose listener came first, has set the formulas by now.
document.addEventListener("DOMContentLoaded", () => {
  const main = document.querySelector("main");
  for (const image of main.querySelectorAll("img:not(a img)")) offerEnlarging(image, () => image.naturalWidth);
  main.querySelectorAll("figure.live").forEach(connectSliders);
  main.querySelectorAll("table, .math.display, div.sourceCode, pre:not(.sourceCode)").forEach(markScrolling);
  new ResizeObserver(() => freeWideFormulas(main)).observe(main);
  document.fonts.addEventListener("loadingdone", () => freeWideFormulas(main));
  connectMenu(document.getElementById("quarto-sidebar"), document.querySelector(".quarto-btn-toggle"));
});
