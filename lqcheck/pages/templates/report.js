(() => {
  if (window.lqcheckListens) return; // a notebook runs this once for each cell
  window.lqcheckListens = true;

  document.addEventListener("input", (event) => {
    const slider = event.target.closest(".lq-slider");
    if (!slider) return;
    const chosen = (name) => slider.querySelector(`[name=${name}]`).value;
    const block = (slider.blocks ??= JSON.parse(slider.dataset.blocks))[chosen("size")];
    const frame = { ...block.fixed, ...block.frames[chosen("error")] };
    for (const part of slider.querySelectorAll("[data-draw]"))
      part.setAttribute("d", frame[part.dataset.draw]);
    for (const part of slider.querySelectorAll("[data-say]"))
      part.textContent = frame[part.dataset.say];
    slider.querySelector("[name=error]").setAttribute("aria-valuetext", frame.error);
    slider.querySelector("[name=size]").setAttribute("aria-valuetext", frame.size);
  });

  // A link unfolds its target, and everything that the target is folded inside.
  const unfold = (link) => {
    let fold = document.getElementById(link.slice(1))?.closest(".lqcheck details");
    for (; fold; fold = fold.parentElement.closest(".lqcheck details")) fold.open = true;
  };
  document.addEventListener("click", (event) => {
    const link = event.target.closest(".lqcheck a");
    if (link) unfold(link.getAttribute("href"));
  });
  unfold(location.hash);

  // Paper cannot be unfolded, so all is printed but derivations, which stay as they are.
  let folded = [];
  window.addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll(".lqcheck :is(.lq-small, .lq-section):not([open])")];
    for (const part of folded) part.open = true;
  });
  window.addEventListener("afterprint", () => {
    for (const part of folded) part.open = false;
  });
})();
