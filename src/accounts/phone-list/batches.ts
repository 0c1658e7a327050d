const BATCH = 10_000;

export type Progress = (done: number, total: number) => void;

/** Reports each batch as done when the next is asked for. */
export function* inBatches<Item>(items: Item[], progress: Progress): Generator<Item[]> {
  for (let start = 0; start < items.length; start += BATCH) {
    yield items.slice(start, start + BATCH);
    progress(Math.min(start + BATCH, items.length), items.length);
  }
}
