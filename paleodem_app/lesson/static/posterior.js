// The Bayesian estimate, by Hamiltonian Monte Carlo. It is tested against paleodem.estimate.
// Each Dirichlet law is a set of Gamma variables divided by their sum. The position x holds their
// logarithms: first those of the shares p, then those of each column of the stage probabilities.
"use strict";

const CHAINS = 16, WARM_UP = 200, DRAWS = 600, MOST_LEAPS = 50;
// An estimate is withheld if its chains disagree: if the error of a mean is above the first, or
// the spread of their means is above that fraction of the posterior's standard deviation.
const LARGEST_ERROR = 0.008, LARGEST_SPREAD = 0.4;

// The function that gives the log-density at x, and writes its gradient in `slope`.
function logDensity(m, shapes, classes) {
  const stages = m.length, size = sum(m);
  const gammas = new Float64Array(shapes.length), ratios = new Float64Array(stages);
  const normalise = (first, count) => {
    let total = 0;
    for (let k = first; k < first + count; k++) total += gammas[k];
    for (let k = first; k < first + count; k++) gammas[k] /= total;
  };
  return (x, slope) => {
    let height = 0;
    for (let k = 0; k < x.length; k++) {
      gammas[k] = Math.exp(x[k]);
      height += shapes[k] * x[k] - gammas[k];
      slope[k] = shapes[k] - gammas[k];
    }
    normalise(0, classes);
    for (let j = 0; j < classes; j++) normalise(classes + j * stages, stages);
    for (let i = 0; i < stages; i++) {
      let predicted = 0;
      for (let j = 0; j < classes; j++) predicted += gammas[j] * gammas[classes + j * stages + i];
      height += m[i] * Math.log(predicted);
      ratios[i] = m[i] / predicted;
    }
    for (let j = 0; j < classes; j++) {
      const column = classes + j * stages;
      let deaths = 0;
      for (let i = 0; i < stages; i++) deaths += ratios[i] * gammas[j] * gammas[column + i];
      slope[j] += deaths - size * gammas[j];
      for (let i = 0; i < stages; i++) {
        slope[column + i] += gammas[column + i] * (ratios[i] * gammas[j] - deaths);
      }
    }
    return height;
  };
}

// One chain's draws of the shares, as [draw][class]. Its step adapts during the warm-up only.
function chain(m, shapes, classes, random) {
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const density = logDensity(m, shapes, classes), draws = [];
  const scales = shapes.map((shape) => 1 / Math.sqrt(Math.max(shape, 0.5)));
  let x = shapes.map((shape, k) => Math.log(shape) + scales[k] * normal());
  let slope = new Float64Array(x.length), height = density(x, slope), step = 0.1;
  for (let round = 0; round < WARM_UP + DRAWS; round++) {
    const next = x.slice(), nextSlope = slope.slice(), speed = x.map(normal);
    const before = height - dot(speed, speed) / 2, length = step * (0.6 + 0.6 * random());
    let nextHeight = height;
    for (let leaps = Math.min(MOST_LEAPS, Math.ceil((1.2 + 2 * random()) / step)); leaps > 0; leaps--) {
      for (let k = 0; k < x.length; k++) {
        speed[k] += (length / 2) * scales[k] * nextSlope[k];
        next[k] += length * scales[k] * speed[k];
      }
      nextHeight = density(next, nextSlope);
      for (let k = 0; k < x.length; k++) speed[k] += (length / 2) * scales[k] * nextSlope[k];
    }
    // A path that overflowed gives NaN, and is refused.
    const acceptance = Math.min(1, Math.exp(nextHeight - dot(speed, speed) / 2 - before)) || 0;
    if (random() < acceptance) [x, slope, height] = [next, nextSlope, nextHeight];
    if (round < WARM_UP) step *= Math.exp(((acceptance - 0.85) * 3) / Math.sqrt(round + 10));
    else draws.push(shares(Array.from(x.subarray(0, classes), Math.exp)));
  }
  return draws;
}

// `pause` is awaited between chains, so that the page can answer, or give this run up.
async function bayes(m, n, prior, pause = async () => {}) {
  if (sum(m) === 0) return { why: "no_skeleton" };
  const shapes = Float64Array.from([...prior, ...transposed(n).flat().map((count) => count + 1)]);
  const random = generator(1), chains = [];
  while (chains.length < CHAINS) {
    await pause();
    chains.push(chain(m, shapes, prior.length, random));
  }
  const draws = chains.flat(), found = summary(draws, 0.05);
  const spread = (rows) => transposed(rows).map((values, j) => Math.sqrt(variance(values, found.shares[j])));
  const between = spread(chains.map((own) => summary(own, 0.05).shares)), overall = spread(draws);
  const errors = between.map((value) => value / Math.sqrt(CHAINS));
  const agree = errors.every((error, j) => error <= LARGEST_ERROR && between[j] <= LARGEST_SPREAD * overall[j]);
  return agree ? { ...found, errors } : { why: "too_hard" };
}
