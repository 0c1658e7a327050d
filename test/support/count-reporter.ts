/** Writes a dot for each test that passed. Node counts a file without tests as one; this does not. */
export default async function* countReporter(events) {
  for await (const { type, data } of events) {
    if (type !== 'test:pass' || data.skip || data.details.type === 'suite') continue;
    if (!data.name.endsWith('.test.ts')) yield '.';
  }
}
