import type { Clock } from '../platform/clock.ts';

export interface Cache<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
}

/** `capacity` counts the characters of keys and of values as JSON. The oldest go first. */
export function createCache<Value>(clock: Clock, lifetime: number, capacity: number): Cache<Value> {
  const kept = new Map<string, { value: Value; size: number; expiresAt: number }>();
  let used = 0;

  function remove(key: string): void {
    used -= kept.get(key)?.size ?? 0;
    kept.delete(key);
  }

  return {
    get(key) {
      const found = kept.get(key);
      return found && clock() < found.expiresAt ? found.value : undefined;
    },
    set(key, value) {
      const now = clock();
      const size = key.length + JSON.stringify(value).length;
      remove(key);
      kept.set(key, { value, size, expiresAt: now + lifetime });
      used += size;
      for (const [oldest, { expiresAt }] of kept) {
        if (used <= capacity && now < expiresAt) break;
        remove(oldest);
      }
    },
  };
}
