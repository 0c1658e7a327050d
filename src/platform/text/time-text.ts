/** In UTC, to the second. */
export function timeText(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+/, '');
}

export function dayText(time: number): string {
  return timeText(time).slice(0, 10);
}
