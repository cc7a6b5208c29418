// The lesson's controls: its sliders, and the counts that a reader can change.
// Labels are the user's own text, so they only ever become text nodes.
"use strict";

for (const slider of document.querySelectorAll("figure input")) {
  const figure = slider.closest("figure"), images = figure.querySelectorAll("picture");
  slider.addEventListener("input", () => {
    images.forEach((image, index) => { image.hidden = index !== slider.valueAsNumber; });
    figure.querySelector("output").textContent = images[slider.valueAsNumber].dataset.position;
  });
}

const { cemeteries, words, largest } = JSON.parse(document.getElementById("data").textContent);
const [choice, countsTable, answersTable, inputStatus] = ["choice", "counts", "answers", "status"].map(
  (id) => document.getElementById(id),
);
const METHODS = {
  pfp: ({ known, n }) => pfp(known, n),
  ialk: ({ known, n }) => ialk(known, n),
  approximation: ({ known, n }) => approximation(known, n, shares(n[0].map((_, j) => (j ? 1 : 1.1)))),
  ibfp: ({ known, n, start }) => ibfp(known, n, start),
  least_squares: ({ known, n }) => leastSquares(known, n),
  iterage: ({ known, n, candidates }) => iterage(known, n, candidates),
  bayes: ({ m, n, prior }, pause) => bayes(m, n, prior, pause),
};
// The share that fills a bar.
const FULL_BAR = 0.6;
const SUPERSEDED = Symbol("The counts changed during a computation.");
let latestRun = 0;

function written(number, decimals) {
  const text = number.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
  return document.documentElement.lang === "fr" ? text.replace(".", ",") : text;
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const headings = (labels) => element("tr", "", ...labels.map((label) => element("th", "", label)));

function countCell(count, label, className) {
  const input = Object.assign(element("input", ""), { type: "number", min: 0, step: "any", defaultValue: count });
  input.setAttribute("aria-label", label);
  return element("td", className, input);
}

function showCounts() {
  const { stages, classes, counts, table } = cemeteries[choice.selectedIndex];
  const rows = stages.map((stage, i) => element(
    "tr", "", element("th", "", stage), countCell(counts[i], `${words.site}, ${stage}`, "site"),
    ...table[i].map((count, j) => countCell(count, `${stage}, ${classes[j]}`, "known")),
  ));
  countsTable.replaceChildren(headings([words.stage, words.site, ...classes]), ...rows);
  showAnswers();
}

function shareCell(answer, j) {
  const share = answer.shares[j], bar = element("span", "bar");
  bar.style.height = `${100 * Math.min(1, Math.max(0, share) / FULL_BAR)}%`;
  const isImpossible = share < -1e-9 || share > 1 + 1e-9;
  const cell = element(
    "td", isImpossible ? "share impossible" : "share",
    element("span", "room", bar), element("b", "", written(share, answer.errors ? 2 : 3)),
  );
  if (answer.lower) {
    cell.append(element("small", "", `${written(answer.lower[j], 2)}–${written(answer.upper[j], 2)}`));
  }
  return cell;
}

function remarks(answer) {
  const lowest = Math.min(...answer.shares), said = [];
  if (lowest < -1e-9) said.push(words.negative);
  else if (lowest < 1e-9) said.push(words.zero);
  if (answer.steps !== undefined) said.push(words.steps.replace("#", answer.steps));
  if (answer.errors) {
    said.push(words.error.replace("#", written(Math.max(0.001, ...answer.errors), 3)));
  }
  return said.map((text) => element("small", "", text));
}

function showAnswer(row, name, answer, classes) {
  const title = element("th", "", words[name]);
  if (answer.why) {
    const cell = Object.assign(element("td", "why", words[answer.why]), { colSpan: classes.length });
    row.replaceChildren(title, cell);
    return;
  }
  title.append(...remarks(answer));
  row.replaceChildren(title, ...classes.map((_, j) => shareCell(answer, j)));
}

async function showAnswers() {
  const run = ++latestRun, cemetery = cemeteries[choice.selectedIndex], { classes } = cemetery;
  const pause = async () => {
    await new Promise((resolve) => setTimeout(resolve));
    if (run !== latestRun) throw SUPERSEDED;
  };
  const inputs = [...countsTable.rows].slice(1).map((row) => [...row.querySelectorAll("input")]);
  const isCount = (input) => input.valueAsNumber >= 0 && input.valueAsNumber <= largest;
  for (const input of inputs.flat()) {
    input.setAttribute("aria-invalid", !isCount(input));
    input.classList.toggle("changed", input.value !== input.defaultValue);
  }
  if (!inputs.flat().every(isCount)) {
    inputStatus.textContent = words.not_a_count;
    answersTable.replaceChildren();
    return;
  }
  const values = inputs.map((row) => row.map((input) => input.valueAsNumber));
  const m = values.map((row) => row[0]), n = values.map((row) => row.slice(1));
  const known = inKnownStages(m, n);
  inputStatus.textContent = sum(known) < sum(m) ? words.set_aside : "";
  // An answer to the earlier counts must not stay on show.
  const rows = Object.keys(METHODS).map((name) => {
    const row = Object.assign(element("tr", ""), { id: `answer-${name}` });
    showAnswer(row, name, { why: "computing" }, classes);
    return [name, row];
  });
  answersTable.replaceChildren(headings(["", ...classes]), ...rows.map(([, row]) => row));
  answersTable.setAttribute("aria-busy", true);
  try {
    for (const [name, row] of rows) {
      showAnswer(row, name, await METHODS[name]({ ...cemetery, m, n, known }, pause), classes);
      await pause();
    }
    answersTable.setAttribute("aria-busy", false);
  } catch (stop) {
    if (stop !== SUPERSEDED) throw stop;
  }
}

for (const link of document.querySelectorAll("a[data-choice]")) {
  link.addEventListener("click", () => {
    choice.selectedIndex = Number(link.dataset.choice);
    showCounts();
  });
}
choice.addEventListener("change", showCounts);
document.getElementById("reset").addEventListener("click", showCounts);
countsTable.addEventListener("input", showAnswers);
showCounts();
