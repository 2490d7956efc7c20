const slider = document.getElementById("budget");
const stops = document.querySelectorAll("#budgets .stop");
function show() {
  stops.forEach((stop, at) => { stop.hidden = at != slider.value; });
  slider.setAttribute("aria-valuetext", stops[slider.value].querySelector("b").textContent);
}
slider.addEventListener("input", show);
slider.parentElement.hidden = false;
show();
