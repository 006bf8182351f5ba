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
