// Connect each precomputed explorer's sliders to its paths. See explorer.py.
document.querySelectorAll("[data-explorer]").forEach((box) => {
  const { values, paths, readouts } = JSON.parse(box.dataset.explorer);
  box.removeAttribute("data-explorer");
  const sliders = [...box.querySelectorAll("input")];
  const show = () => {
    let position = 0;
    sliders.forEach((slider, i) => {
      const text = values[i][slider.valueAsNumber];
      slider.previousElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
      position = position * values[i].length + slider.valueAsNumber;
    });
    box.querySelectorAll(".fm-moves").forEach((path, i) => path.setAttribute("d", paths[position][i] ?? ""));
    box.querySelector("[role=status]").textContent = readouts[position];
  };
  box.addEventListener("input", show);
  box.querySelector("button").addEventListener("click", () => {
    sliders.forEach((slider) => (slider.value = slider.defaultValue));
    show();
  });
  show();
});
