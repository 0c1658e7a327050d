export interface Remembered<Value> {
  get: () => Promise<Value>;
  forget: () => void;
}

/** Fetches at first use, since the stand-ins start before Stile. A failure is not remembered. */
export function remembered<Value>(fetchValue: () => Promise<Value>): Remembered<Value> {
  let value: Value | undefined;
  return {
    get: async () => (value ??= await fetchValue()),
    forget: () => (value = undefined),
  };
}
