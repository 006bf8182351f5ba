/** The rate rule written out plainly, sharing no code with the product. Takes one user's beats in order. */
export function modelRates(beats) {
  let window = [];
  return beats.map(({ userId, hri, qrs, timestamp }, i) => {
    const step = i === 0 ? 0 : timestamp - beats[i - 1].timestamp;
    const reasons = [
      qrs === 'X' && 'invalid-qrs',
      (hri < 0 || hri > 250) && 'hri-out-of-range',
      step < 0 && 'time-reversed',
      step > 5000 && 'gap',
    ];
    const resetReason = reasons.find(Boolean) ?? null;
    if (resetReason) window = [];
    if (!reasons[0] && !reasons[1]) window = [...window, hri].slice(-8);
    const sorted = [...window].sort((a, b) => a - b);
    const value = window.length === 8 ? (sorted[3] + sorted[4]) / 2 : null;
    return { userId, value, timestamp, isReset: resetReason !== null, resetReason, seq: i + 1, hri, qrs };
  });
}

/** Episodes found by looking ahead through the whole list, where the product goes rate by rate. */
export function modelAlerts(rates, { above = Infinity, below = -Infinity, forSeconds }) {
  const side = ({ value }) =>
    value === null ? 'none' : value > above ? 'high' : value < below ? 'low' : 'inside';
  const alerts = [];
  for (let start = 0; start < rates.length; start++) {
    const { userId, timestamp: startedAt } = rates[start];
    const kind = side(rates[start]);
    if (kind !== 'high' && kind !== 'low') continue;
    let end = start;
    while (end < rates.length && side(rates[end]) === kind) end++;
    if (rates[end - 1].timestamp - startedAt >= forSeconds * 1000) {
      while (end < rates.length && [kind, 'none'].includes(side(rates[end]))) end++;
      const values = rates.slice(start, end).flatMap(({ value }) => value ?? []);
      alerts.push({
        userId,
        kind,
        startedAt,
        endedAt: rates[end]?.timestamp ?? null,
        peak: (kind === 'high' ? Math.max : Math.min)(...values),
      });
    }
    start = end - 1;
  }
  return alerts;
}

export function modelSummary(rates, stepSeconds) {
  const startOf = ({ timestamp }) => Math.floor(timestamp / stepSeconds / 1000) * stepSeconds * 1000;
  return [...new Set(rates.map(startOf))]
    .sort((a, b) => a - b)
    .map((timestamp) => {
      const own = rates.filter((rate) => startOf(rate) === timestamp);
      const values = own.flatMap(({ value }) => value ?? []);
      const figures = {
        min: Math.min(...values),
        max: Math.max(...values),
        mean: values.reduce((a, b) => a + b, 0) / values.length,
      };
      const resets = own.filter(({ isReset }) => isReset).length;
      return {
        timestamp,
        count: values.length,
        resets,
        ...(values.length > 0 ? figures : { min: null, max: null, mean: null }),
      };
    });
}
