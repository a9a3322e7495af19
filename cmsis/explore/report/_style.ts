// The page's style sheet. The drawing of a race relies on its sizes.

export const ROW_HEIGHT = 26;
export const LANE_WIDTH = 256;
export const STEP_WIDTH = 56;

export function styleSheet(): string {
  return `
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2128; --faint: #59636e; --line: #d5dae0;
  --run: #0969da; --mask: #fdf0c2; --race: #cf222e; --race-paper: #ffebe9; --fold: #f3f5f7; }
@media (prefers-color-scheme: dark) {
  :root { --paper: #0d1117; --ink: #e6edf3; --faint: #9aa4af; --line: #30363d;
    --run: #58a6ff; --mask: #3b3012; --race: #ff7b72; --race-paper: #3d1618; --fold: #161b22; }
}
* { box-sizing: border-box; }
body { margin: 24px; background: var(--paper); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
section + section { margin-top: 48px; }
h1 { font-size: 19px; margin: 0; }
h1, p { max-width: 1000px; overflow-wrap: anywhere; }
p { margin: 6px 0; white-space: pre-wrap; }
code, .chart { font: 12.5px ui-monospace, "DejaVu Sans Mono", monospace; }
h2 { font-size: 16px; margin: 24px 0 6px; }
table { border-collapse: collapse; }
th, td { padding: 2px 16px 2px 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); }
.kind { color: var(--race); }
.chart { margin: 16px 0; width: max-content; min-width: 100%; }
.rows { position: relative; }
.row { display: flex; height: ${ROW_HEIGHT}px; line-height: ${ROW_HEIGHT}px; white-space: pre; }
.head { position: sticky; top: 0; z-index: 2; background: var(--paper); font-weight: bold; border-bottom: 1px solid var(--line); }
.row > * { flex: none; overflow: hidden; text-overflow: ellipsis; }
.step { width: ${STEP_WIDTH}px; padding-right: 10px; text-align: right; color: var(--faint); }
.lane { width: ${LANE_WIDTH}px; padding-left: 12px; border-left: 4px solid transparent; }
.lane.running { border-left-color: var(--run); }
.lane.preempted { border-left: 4px dotted var(--faint); }
.masked { background: var(--mask); }
.fold { background: var(--fold); }
.fold, .event, .where, .legend { color: var(--faint); }
.lane.event { overflow: visible; }
.fold .source, .event { font-style: italic; }
.racing .acts { background: var(--race-paper); color: var(--race); font-weight: bold; }
.source { padding-left: 12px; }
.note { color: var(--race); }
svg { position: absolute; top: 0; left: 0; overflow: visible; pointer-events: none; }
path { fill: none; stroke: var(--race); stroke-width: 2; }
circle { fill: var(--race); }
.legend span { display: inline; padding: 0 8px; margin-right: 10px; }
`;
}
