import { appFrom, newPasskey, passkeyOptions } from './devices.ts';

/**
 * What the user does on a page, if anything: follows a `link`, or sends a `form` with some `fields`
 * typed in. The rest says what that means: it `proves`, `enrols` or `removes` a device, or opens the `gate`.
 */
export async function moveOn(page, way, { world, person, devices, sheets, errand }) {
  const pick = (choices) => choices[way.which % choices.length];
  const hrefs = page.dom.querySelectorAll('a[href]').map((link) => link.getAttribute('href'));
  const link = (end: string) => hrefs.some((href) => href.endsWith(end)) && { link: end };
  const form = (end: string) => page.dom.querySelector(`form[action$="${end}"]`) && { form: end };
  const kind = way.prefers === 'app' ? 'totp' : 'passkey';

  switch (page.name) {
    case 'organisation':
      return { form: '/organisation', fields: { home: person.home.key } };
    case 'home-login':
      return { form: 0, fields: { username: person.username } };
    case 'send-sms':
      return (way.lostDevice && link('/activation')) || { form: 0 };
    case 'sms-code':
      if (way.mistypes) return { form: 0, fields: { code: '12345' } };
      return { form: 0, fields: { code: world.smsCode(person.trustedPhone) }, gate: true };
    case 'mfa-impossible':
      if (way.declines) return form('/give-up');
      return { link: '', helpDesk: true };
    case 'activation-code':
      if (way.mistypes) return { form: 0, fields: { code: 'AAAA-AAAA-AAAA' } };
      return { form: 0, fields: { code: await world.activationCode(person) }, gate: true };
    case 'choose-factor':
      return (way.declines && form('/not-now')) || form(`/${kind}/new`) || { form: 0 };

    case 'enrol-totp':
    case 'enrol-passkey': {
      if (way.pauses) return undefined;
      const made =
        page.name === 'enrol-totp'
          ? appFrom(page)
          : newPasskey(way.prefers !== 'key without a PIN');
      const device = devices.find(({ secret }) => secret && secret === made.secret) ?? made;
      if (!devices.includes(device)) devices.push(device);
      return { form: 0, fields: device.fill(page), enrols: device, proves: device };
    }

    case 'challenge-totp':
    case 'challenge-passkey': {
      const elsewhere = (way.lostDevice && link('/recovery')) || link(`/${kind}`);
      if (elsewhere) return elsewhere;
      // Those that were removed are still in the drawer.
      const fits = ({ kind, credentialId }) =>
        page.name === 'challenge-totp'
          ? kind === 'totp'
          : passkeyOptions(page).allowCredentials.some(({ id }) => id === credentialId);
      const device = pick(devices.filter((one) => one.id && fits(one)));
      if (!device) return link('/recovery');
      if (way.mistypes && device.wrongCode)
        return { form: 0, fields: { code: device.wrongCode() } };
      return { form: 0, fields: device.fill(page), proves: device };
    }
    case 'challenge-recovery': {
      const sheet = way.mistypes ? sheets[0] : sheets.at(-1);
      // One code is kept for the login that ends each story.
      return (
        sheet?.unused.length > 1 && { form: 0, fields: { code: sheet.unused.pop() }, proves: sheet }
      );
    }

    case 'recovery-codes':
    case 'renew-codes':
      return { form: 0 };
    case 'remove-factor': {
      const removes = devices.find(({ id }) => id && page.url.includes(id));
      return form('/remove') && { form: '/remove', removes };
    }
    case 'account':
      if (errand === 'log out') return form('/logout');
      if (errand === 'remove') return link(pick(hrefs.filter((href) => href.endsWith('/remove'))));
      return errand && link(errand === 'add' ? '/factors/new' : '/recovery-codes');
  }
}
