// The ellipse that holds 95 % of a normal cloud, as in the reports.

const FEWEST_POINTS = 10;
const RADIUS = Math.sqrt(-2 * Math.log(1 - 0.95));
const CORNERS = 72;

/**
 * @param {Array<[number, number]>} points
 * @returns {Array<[number, number]>} Its outline; empty for too few points, or a cloud without area.
 */
export function ellipse(points) {
  const count = points.length;
  if (count < FEWEST_POINTS) return [];
  const sum = (/** @type {(x: number, y: number) => number} */ term) =>
    points.reduce((total, [x, y]) => total + term(x, y), 0);
  const [meanX, meanY] = [sum((x) => x) / count, sum((_, y) => y) / count];
  // The Cholesky factor of the covariance turns a circle into the ellipse.
  const a = Math.sqrt(sum((x) => (x - meanX) ** 2) / (count - 1));
  const b = sum((x, y) => (x - meanX) * (y - meanY)) / (count - 1) / a;
  const c = Math.sqrt(sum((_, y) => (y - meanY) ** 2) / (count - 1) - b * b);
  if (!(a > 0 && c > 0)) return [];
  return Array.from({ length: CORNERS + 1 }, (_, index) => {
    const turn = (2 * Math.PI * index) / CORNERS;
    const [u, v] = [RADIUS * Math.cos(turn), RADIUS * Math.sin(turn)];
    return [meanX + a * u, meanY + b * u + c * v];
  });
}
