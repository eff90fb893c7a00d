// One step of a fold, under either dynamics, on a small grid around the growing end.

const MOST_ELONGATIONS = 30e6;
const ONES = Array.from({ length: 64 }, (_, mask) => mask.toString(2).replaceAll("0", "").length);

/**
 * The quotas of an inertial fold at a step: for each nascent bead, the bonds that it and those
 * before it must form if their look-ahead is still to be kept. Null if the search is too large.
 *
 * Whatever is kept has as many bonds as the fold itself, up to each bead that has been the last of
 * a look-ahead. Past the end of the fold, that number comes from the step that transcribed the bead.
 */
function quotasAt(fold, step, depth) {
  const { delay } = fold.data, quotas = new Array(depth).fill(0);
  const formed = (from, to) =>
    fold.bonds.subarray(fold.seed + from, fold.seed + to).reduce((sum, mask) => sum + ONES[mask], 0);
  for (let level = 0; step > 0 && level < Math.min(depth, delay - 1); level++) {
    const bead = step + level, isLast = fold.type(fold.seed + bead + 1) === undefined;
    if (bead < delay - 1 && !isLast) continue;
    if (bead < fold.length) {
      quotas[level] = formed(step, bead + 1);
      continue;
    }
    const earlier = Math.max(0, bead - delay + 1);
    if (!fold.lastScores.has(earlier)) fold.lastScores.set(earlier, lookAheads(fold, earlier)?.[0].score);
    if (fold.lastScores.get(earlier) === undefined) return null;
    quotas[level] = fold.lastScores.get(earlier) - formed(earlier, step);
  }
  return quotas;
}

/**
 * Every move of the bead after `step` stabilised ones, best first, as { direction, bonds, score,
 * moves }, where `moves` is a best look-ahead that starts so. Null if the search is too large.
 * Under the inertial dynamics, only the look-aheads that grow from what was kept take part.
 */
function lookAheads(fold, step) {
  const { delay, arity, attracts, types, inertial } = fold.data;
  const count = fold.seed + step, head = count - 1;
  const reach = delay + 3, side = 2 * reach + 3, centre = (side * side - 1) / 2;
  const offsets = DX.map((dx, d) => dx + DY[d] * side);
  const grid = new Int32Array(side * side).fill(-1), spent = new Uint8Array(side * side);
  for (const i of fold.near(fold.u(head), fold.v(head), reach, count)) {
    const dx = fold.x[i] - fold.x[head], dy = fold.y[i] - fold.y[head];
    if (Math.abs(dx) > reach || Math.abs(dy) > reach) continue;
    grid[centre + dx + dy * side] = fold.type(i);
    charge(centre + dx + dy * side, fold.bonds[i], 1);
  }
  const nascent = [];
  while (nascent.length < delay && fold.type(count + nascent.length) !== undefined) {
    nascent.push(fold.type(count + nascent.length));
  }
  const partners = nascent.map((own) =>
    Uint8Array.from(types, (_, other) => attracts.has(own * types.length + other)),
  );
  const quotas = inertial ? quotasAt(fold, step, nascent.length) : nascent.map(() => 0);
  if (!quotas) return null;
  let budget = MOST_ELONGATIONS;

  function charge(site, bonds, amount) {
    for (let d = 0; bonds >> d; d++) {
      if ((bonds >> d) & 1) {
        spent[site] += amount;
        spent[site + offsets[d]] += amount;
      }
    }
  }

  /**
   * The best score from `last` on, after `before` bonds; −Infinity if inertia drops every way on.
   * If given, `found` receives each move with its score.
   */
  function search(last, depth, before, found) {
    if (depth === nascent.length || budget < 0) return 0;
    let best = inertial ? -Infinity : 0;
    for (let direction = 0; direction < 6; direction++) {
      const site = last + offsets[direction];
      if (grid[site] >= 0) continue;
      let possible = 0;
      for (let d = 0; d < 6; d++) {
        const other = site + offsets[d];
        if (other === last || grid[other] < 0 || !partners[depth][grid[other]]) continue;
        if (arity === null || spent[other] < arity) possible |= 1 << d;
      }
      grid[site] = nascent[depth];
      for (let bonds = possible; ; bonds = (bonds - 1) & possible) {
        if ((arity === null || ONES[bonds] <= arity) && before + ONES[bonds] >= quotas[depth]) {
          budget--;
          charge(site, bonds, 1);
          const score = ONES[bonds] + search(site, depth + 1, before + ONES[bonds], null);
          charge(site, bonds, -1);
          best = Math.max(best, score);
          if (score >= 0) found?.push({ direction, bonds, score });
        }
        if (arity === null || bonds === 0) break;
      }
      grid[site] = -1;
    }
    return best;
  }

  function ranked(last, depth, before) {
    const found = [];
    search(last, depth, before, found);
    return found.sort((a, b) => b.score - a.score || a.direction - b.direction || a.bonds - b.bonds);
  }

  function continued(last, depth, before, move) {
    const site = last + offsets[move.direction], after = before + ONES[move.bonds];
    grid[site] = nascent[depth];
    charge(site, move.bonds, 1);
    const [next] = ranked(site, depth + 1, after);
    const rest = next ? continued(site, depth + 1, after, next) : [];
    charge(site, move.bonds, -1);
    grid[site] = -1;
    return [move, ...rest];
  }

  const moves = ranked(centre, 0, 0);
  if (budget < 0) return null;
  budget = Infinity;
  return moves.map((move) => ({ ...move, moves: continued(centre, 0, 0, move) }));
}
