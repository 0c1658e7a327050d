/** A link that was clicked in Word. */
export async function fromOffice({ world, tab, see, press, arriveAt }) {
  const devTools = await tab.context().newCDPSession(tab);
  await devTools.send('Emulation.setUserAgentOverride', { userAgent: 'Microsoft Office Word' });
  await tab.goto(`${world.baseUrl}/account`);
  await arriveAt('from-office');
  await see('from-office');
  await press('Continue', 'organisation');
}
