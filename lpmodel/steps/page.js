// A notebook may hold several of these pages, each with a copy of this script.
for (const root of document.querySelectorAll(".lp-steps:not(.lp-ready)")) {
  root.classList.add("lp-ready");
  const panels = [...root.querySelectorAll(".lp-panel")];
  const [back, next, slider, count] = root.querySelector(".lp-controls").children;
  const last = panels.length - 1;
  let current = 0;

  const show = (position) => {
    current = Math.max(0, Math.min(last, position));
    const step = Number(panels[current].dataset.step);
    for (const part of root.querySelectorAll("[data-step]")) {
      part.toggleAttribute("hidden", Number(part.dataset.step) !== step);
    }
    for (const part of root.querySelectorAll("[data-from]")) {
      part.toggleAttribute("hidden", Number(part.dataset.from) > step);
    }
    // A disabled button would keep the focus and swallow the arrow keys.
    const focused = document.activeElement;
    back.disabled = current === 0;
    next.disabled = current === last;
    if (focused.disabled && root.contains(focused)) root.focus({ preventScroll: true });
    slider.value = current;
    count.textContent = `Step ${step} of ${panels[last].dataset.step}`;
    const pivot = panels[current].querySelector(".lp-pivot");
    const frame = panels[current].querySelector(".lp-scroll");
    frame.style.setProperty("--ratio-width", `${frame.querySelector(".lp-ratio").offsetWidth}px`);
    if (pivot) frame.scrollLeft = pivot.offsetLeft - frame.clientWidth / 2;
  };

  back.addEventListener("click", () => show(current - 1));
  next.addEventListener("click", () => show(current + 1));
  slider.addEventListener("input", () => show(Number(slider.value)));
  const standsAlone = document.documentElement.classList.contains("lp-page");
  (standsAlone ? document : root).addEventListener("keydown", (event) => {
    const target = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last };
    if (event.key in target && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      event.stopPropagation();
      show(target[event.key]);
    }
  });
  // Make room for the widest tableau, so that the drawing stays put from step to step.
  const widths = [...root.querySelectorAll("table")].map((table) => table.offsetWidth + 1);
  root.querySelector(".lp-panels").style.flexBasis = `${Math.max(400, ...widths)}px`;
  root.querySelector(".lp-controls").hidden = false;
  show(0);
}
