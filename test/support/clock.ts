/** Ticks like the real one, and can be put forward. */
export function movableClock() {
  let ahead = 0;
  return Object.assign(() => Date.now() + ahead, {
    advance(milliseconds: number) {
      ahead += milliseconds;
    },
  });
}
