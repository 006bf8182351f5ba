import uPlot from 'uplot';
import type { Alert } from '../../lib/client/index.ts';
import { h, setText } from '../dom.ts';
import { when } from '../format.ts';
import { colour, drawMarks, FONT, shadeEpisodes } from './marks.ts';
import { type Plot, ratePlot } from './plot.ts';

const MIN_DRAG_PX = 6;
const MIN_ZOOM_MS = 2000;
const DAY_MS = 86_400_000;

export interface Chart {
  element: HTMLElement;
  draw(plot: Plot, bounds: { from: number; to: number }, alerts: readonly Alert[]): void;
}

/** In steps of five and at least twenty high, so that the axis does not twitch with each beat. */
function valueRange(_: uPlot, min: number | null, max: number | null): uPlot.Range.MinMax {
  if (min === null || max === null) return [50, 100];
  const margin = Math.max(3, (20 - (max - min)) / 2, (max - min) * 0.12);
  return [Math.max(0, Math.floor((min - margin) / 5) * 5), Math.ceil((max + margin) / 5) * 5];
}

function tickLabel(timestamp: number, stepMs: number): string {
  const date = new Date(timestamp);
  const midnight = date.getHours() + date.getMinutes() + date.getSeconds() === 0;
  if (stepMs >= DAY_MS || midnight)
    return date.toLocaleDateString(undefined, { month: 'short', day: 'numeric' });
  return date.toLocaleTimeString(undefined, {
    timeStyle: stepMs < 60_000 ? 'medium' : 'short',
    hourCycle: 'h23',
  });
}

function lonePoints(values: Plot['values']): number[] {
  return [...values.keys()].filter(
    (i) => values[i] !== null && (values[i - 1] ?? values[i + 1] ?? null) === null,
  );
}

export function createChart(onZoom: (from: number, to: number) => void, signal: AbortSignal): Chart {
  const canvas = h('div', {
    class: 'plot',
    role: 'img',
    'aria-label': 'Graph of the heart rate. Its figures and resets are listed below.',
  });
  const pointer = h('p', { class: 'pointer', 'aria-hidden': 'true' });
  let plot = ratePlot([]);
  let alerts: readonly Alert[] = [];
  const edge = { stroke: 'transparent', points: { show: false } };
  let bounds = { from: Date.now() - 60_000, to: Date.now() };
  const axis = {
    stroke: () => colour('muted'),
    font: `12px ${FONT}`,
    ticks: { show: false },
    grid: { stroke: () => colour('line'), width: 1 },
  };

  function describePointer({ cursor: { idx } }: uPlot): void {
    const [timestamp, value] = [plot.timestamps[idx ?? -1], plot.values[idx ?? -1]];
    const rate = typeof value === 'number' ? `${Number(value.toFixed(1))} bpm` : 'no value';
    setText(pointer, timestamp === undefined ? '' : `${when(timestamp)} · ${rate}`);
  }

  function zoom(own: uPlot): void {
    const { left, width } = own.select;
    if (width < MIN_DRAG_PX) return;
    own.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    const from = Math.max(0, Math.floor(own.posToVal(left, 'x')));
    onZoom(from, Math.max(from + MIN_ZOOM_MS, Math.ceil(own.posToVal(left + width, 'x'))));
  }

  const chart = new uPlot(
    {
      width: 300,
      height: 300,
      ms: 1,
      pxAlign: false,
      padding: [24, 28, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: true, y: false, setScale: false } },
      scales: { x: { range: () => [bounds.from, bounds.to] }, y: { range: valueRange } },
      axes: [
        {
          ...axis,
          space: 84,
          gap: 10,
          size: 32,
          values: (_, ticks, _axis, _space, stepMs) => ticks.map((tick) => tickLabel(tick, stepMs)),
        },
        { ...axis, size: 40, space: 44, incrs: [5, 10, 20, 50, 100, 200] },
      ],
      series: [
        {},
        edge,
        edge,
        {
          stroke: () => colour('accent'),
          fill: () => (plot.summary ? 'transparent' : colour('accent-wash')),
          width: 2,
          // A value between two breaks would otherwise not show at all.
          points: {
            show: false,
            size: 5,
            fill: () => colour('accent'),
            filter: () => lonePoints(plot.values),
          },
        },
      ],
      bands: [{ series: [1, 2], fill: () => colour('accent-band') }],
      hooks: {
        drawClear: [(own) => shadeEpisodes(own, alerts)],
        draw: [(own) => drawMarks(own, plot)],
        setCursor: [describePointer],
        setSelect: [zoom],
      },
    },
    [[], [], [], []],
    canvas,
  );

  const sizes = new ResizeObserver(() =>
    chart.setSize({ width: canvas.clientWidth, height: canvas.clientHeight }),
  );
  sizes.observe(canvas);
  addEventListener('themechange', () => chart.redraw(), { signal });
  signal.addEventListener('abort', () => {
    sizes.disconnect();
    chart.destroy();
  });

  return {
    element: h('div', { class: 'chart' }, canvas, pointer),
    draw(newPlot, newBounds, newAlerts) {
      [plot, bounds, alerts] = [newPlot, newBounds, newAlerts];
      const none = plot.values.map(() => null);
      chart.batch(() => {
        chart.setData([
          plot.timestamps,
          plot.summary?.highs ?? none,
          plot.summary?.lows ?? none,
          plot.values,
        ]);
        chart.setScale('x', { min: bounds.from, max: bounds.to });
      });
    },
  };
}
