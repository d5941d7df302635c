// Moves a lesson's picture. Nothing moves until the reader drags the slider or presses Play.
(() => {
  if (window.lqcheckMovesPictures) return; // a notebook runs this once for each cell
  window.lqcheckMovesPictures = true;
  const PLAYING_TIME = 6000; // milliseconds, from the first frame to the last

  const draw = (picture, place) => {
    const frame = (picture.frames ??= JSON.parse(picture.dataset.frames))[place];
    const slider = picture.querySelector("input");
    slider.value = place;
    slider.setAttribute("aria-valuetext", frame.setting);
    picture.querySelector(".lq-setting").textContent = frame.setting;
    picture.querySelector(".lq-reading").innerHTML = frame.readout; // the lesson's own words
    picture.querySelectorAll(".lq-curve").forEach((curve, k) => curve.setAttribute("d", frame.paths[k]));
  };

  // A screen reader is spared the frames that pass while it plays.
  const setTimer = (picture, timer) => {
    clearInterval(picture.timer);
    picture.timer = timer;
    picture.querySelector("button").textContent = timer ? "Stop" : "Play";
    picture.querySelector(".lq-reading").setAttribute("aria-live", timer ? "off" : "polite");
  };

  const play = (picture) => {
    const last = Number(picture.querySelector("input").max);
    let place = 0;
    const advance = () => {
      if (++place === last) setTimer(picture, null);
      draw(picture, place);
    };
    setTimer(picture, setInterval(advance, PLAYING_TIME / last));
    draw(picture, place);
  };

  document.addEventListener("input", (event) => {
    const picture = event.target.closest(".lq-picture");
    if (!picture) return;
    setTimer(picture, null);
    draw(picture, Number(event.target.value));
  });
  document.addEventListener("click", (event) => {
    const picture = event.target.closest(".lq-knob button")?.closest(".lq-picture");
    if (!picture) return;
    if (picture.timer) setTimer(picture, null);
    else play(picture);
  });
})();
