import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { newDevice } from '../oidc/provider/device.ts';

/** A device's code is mistyped, then refused; another's is allowed. */
export async function deviceLogin({ world, tab, see, press, enter, logInAtHome }) {
  const { services } = parse(readFileSync(world.configFile, 'utf8'));
  const withFlow = (entry) =>
    entry.oidc ? { ...entry, oidc: { ...entry.oidc, deviceFlow: true } } : entry;
  try {
    await world.restart({ services: services.map(withFlow) });
    world.refreshMetadata();
    const { said: refused } = await newDevice(world.services.oidc);
    await tab.goto(refused.verification_uri);
    await see('device-code');
    await enter('user_code', 'BBBB-BBBB', 'device-code');
    await see('device-code-wrong');
    await enter('user_code', refused.user_code, 'device-confirm');
    await see('device-confirm');
    await press('No, refuse it', 'device-done');
    await see('device-refused');

    const { said: allowed } = await newDevice(world.services.oidc);
    await tab.goto(allowed.verification_uri);
    await enter('user_code', allowed.user_code, 'device-confirm');
    await press('Yes, I started this', 'organisation');
    await press('Example University');
    await logInAtHome('device-done');
    await see('device-done');
  } finally {
    await world.restart({ services });
  }
}
