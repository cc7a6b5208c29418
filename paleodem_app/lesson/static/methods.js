// The older methods, as legacy_methods/methods/ has them, against which they are tested.
// m counts the site by stage, and n the reference, as [stage][class]. A method returns its
// `shares`, or `why` it has none: the name of one of the page's sentences.
"use strict";

const MOST_ITERATIONS = 200000, OPTIMALITY = 1e-10, IBFP_THRESHOLD = 1e-5;
const RESAMPLES = 1000, LARGEST_RESAMPLED = 20000;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (first, second) => first.reduce((total, value, k) => total + value * second[k], 0);
const transposed = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));
const equalShares = (n) => n[0].map(() => 1 / n[0].length);

function shares(counts) {
  const total = sum(counts);
  return counts.map((count) => (total > 0 ? count / total : 0));
}

const columnShares = (n) => transposed(transposed(n).map(shares));

// Skeletons in a stage that the reference lacks are set aside.
const inKnownStages = (m, n) => m.map((count, i) => (sum(n[i]) > 0 ? count : 0));

// Uniform numbers in [0, 1), by the Mulberry32 generator, so that a whole class sees the same.
function generator(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

// What is left of a vector, once its part along `direction` is taken out.
function without(vector, direction) {
  const part = dot(vector, direction) / dot(direction, direction);
  return vector.map((value, k) => value - part * direction[k]);
}

// The number of independent vectors, ignoring what is under a millionth of the longest.
function rank(vectors) {
  const square = (vector) => dot(vector, vector);
  const least = 1e-12 * Math.max(...vectors.map(square));
  let found = 0;
  for (; found < vectors.length; found++) {
    const longest = vectors.reduce((best, next) => (square(next) > square(best) ? next : best));
    if (square(longest) <= least) break;
    vectors = vectors.map((vector) => without(vector, longest));
  }
  return found;
}

function unusable(m, n) {
  if (sum(m) === 0) return "no_skeleton";
  return transposed(n).some((column) => sum(column) === 0) ? "empty_class" : null;
}

function undetermined(m, n) {
  const classes = n[0].length, why = unusable(m, n);
  if (why) return why;
  if (classes > n.filter((row) => sum(row) > 0).length) return "more_classes";
  return rank(transposed(columnShares(n))) < classes ? "singular" : null;
}

function pfp(m, n) {
  if (sum(m) === 0) return { why: "no_skeleton" };
  return { shares: shares(transposed(n.map(shares)).map((column) => dot(column, m))) };
}

// Formula 12.3, from the shares p, until the maximum is reached or `isNearEnough(p)`.
function iterate(pi, f, p, isNearEnough = () => false) {
  const columns = transposed(f);
  for (let steps = 0; steps <= MOST_ITERATIONS; steps++) {
    if (isNearEnough(p)) return { end: "stopped", p, steps };
    const ratios = pi.map((share, i) => (share > 0 ? share / dot(f[i], p) : 0));
    const factors = columns.map((column) => dot(column, ratios));
    if (Math.max(...factors) <= 1 + OPTIMALITY) return { end: "maximum", p, factors, steps };
    // Arithmetic is very slow on the tiniest numbers, which are 0 to every purpose.
    p = p.map((share, j) => Math.max(share * factors[j], 1e-200));
  }
  return { end: "too_slow" };
}

function toTheMaximum(m, n, f, start) {
  const why = undetermined(m, n);
  if (why) return { why };
  const { end, p, factors, steps } = iterate(shares(m), f, start);
  if (end !== "maximum") return { why: end };
  const seen = f.filter((_, i) => m[i] > 0);
  const tied = transposed(seen).filter((_, j) => factors[j] > 1 - 1e-7);
  if (rank(tied) < tied.length) return { why: "several_maxima" };
  const kept = p.map((share, j) => (share < 1e-5 && share < 1 - factors[j] ? 0 : share));
  return { shares: shares(kept), steps };
}

const ialk = (m, n) => toTheMaximum(m, n, columnShares(n), equalShares(n));

function approximation(m, n, start) {
  const divided = columnShares(n).map((row) => row.map((cell, j) => cell / start[j]));
  return toTheMaximum(m, n, divided, start);
}

function ibfp(m, n, start) {
  const why = undetermined(m, n), pi = shares(m), f = columnShares(n);
  if (why) return { why };
  const gap = (p) => sum(pi.map((share, i) => (share - dot(f[i], p)) ** 2));
  const { end, p, steps } = iterate(pi, f, start, (p) => gap(p) < IBFP_THRESHOLD);
  if (end === "stopped") return { shares: p, steps };
  return { why: end === "maximum" ? "never_stops" : end };
}

// The coefficients of the least squares regression of `target` on `vectors`, by Gram-Schmidt.
function regression(vectors, target) {
  if (vectors.length === 0) return [];
  const [first, ...others] = vectors;
  const later = regression(others.map((other) => without(other, first)), without(target, first));
  const explained = dot(later, others.map((other) => dot(other, first)));
  return [(dot(target, first) - explained) / dot(first, first), ...later];
}

// The last share is written as 1 less the others.
function leastSquares(m, n) {
  const why = undetermined(m, n);
  if (why) return { why };
  const columns = transposed(columnShares(n)), last = columns.pop();
  const lessLast = (column) => column.map((cell, i) => cell - last[i]);
  const firstShares = regression(columns.map(lessLast), lessLast(shares(m)));
  return { shares: [...firstShares, 1 - sum(firstShares)] };
}

function resampled(column, random) {
  const weights = shares(column), drawn = column.map(() => 0);
  for (let person = Math.max(1, Math.round(sum(column))); person > 0; person--) {
    let stage = 0;
    for (let left = random(); stage < weights.length - 1 && left >= weights[stage]; stage++) {
      left -= weights[stage];
    }
    drawn[stage]++;
  }
  return drawn;
}

// The mean of draws of the shares, as [draw][class], and the quantiles that leave `tail` aside.
function summary(draws, tail) {
  const sorted = transposed(draws).map((values) => Float64Array.from(values).sort());
  const quantile = (level) => sorted.map((values) => values[Math.round(level * (draws.length - 1))]);
  const means = sorted.map((values) => sum(values) / draws.length);
  return { shares: means, lower: quantile(tail), upper: quantile(1 - tail) };
}

const variance = (values, mean) => sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1);

function iterage(m, n, candidates) {
  const why = candidates ? unusable(m, n) : "no_candidates";
  if (why) return { why };
  if (sum(n.flat()) > LARGEST_RESAMPLED) return { why: "too_large" };
  const random = generator(1), pi = shares(m), columns = transposed(n);
  const chosen = Array.from({ length: RESAMPLES }, () => {
    const f = columnShares(transposed(columns.map((column) => resampled(column, random))));
    // A stage that a resample lacks cannot tell the candidates apart.
    const weights = inKnownStages(m, f);
    let nearest = candidates[0], least = Infinity;
    for (const candidate of candidates) {
      let distance = 0;
      for (let i = 0; i < f.length; i++) {
        const expected = Math.max(dot(f[i], candidate), 1e-200);
        distance += (weights[i] * (pi[i] - expected) ** 2) / expected;
      }
      if (distance < least) [nearest, least] = [candidate, distance];
    }
    return nearest;
  });
  const found = summary(chosen, 0.025);
  const errors = transposed(chosen).map((values, j) => Math.sqrt(variance(values, found.shares[j]) / RESAMPLES));
  return { ...found, errors };
}
