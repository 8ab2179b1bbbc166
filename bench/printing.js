// Prints the measurements, and judges them against their targets.

export const printHeading = (name) => console.log(`\n${name}`);
export const printLine = (text) => console.log(`  ${text}`);
export const costText = ({ seconds, mebibytes }) => `${seconds.toFixed(2)} s, ${Math.round(mebibytes)} MiB`;

/** The seconds of a run by phase. Whatever no phase accounts for is counted as start-up. */
export function phasesText(run) {
  const { process: totalSeconds, ...phases } = run.phases;
  const startUp = totalSeconds - Object.values(phases).reduce((sum, seconds) => sum + seconds, 0);
  return Object.entries({ 'start-up': startUp, ...phases })
    .map(([phase, seconds]) => `${phase} ${seconds.toFixed(2)}`)
    .join(', ');
}

/** Makes the benchmark fail if the value exceeds its target, and returns a text that says whether it does. */
export function checkTarget(label, value, target, decimals = 2) {
  if (value > target) process.exitCode = 1;
  const verdict = value <= target ? 'met' : 'MISSED';
  return `${label} ${value.toFixed(decimals)} (target ${Number(target.toFixed(3))}: ${verdict})`;
}
