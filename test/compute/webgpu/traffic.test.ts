import { expect, test } from 'vitest';
import { limitedAdapter } from '../../support/gpu';
import { countTraffic } from '../../support/gpu-traffic';

test('a correlation takes under three passes over the image, and a block one read-back', async (context) => {
  const { calls, passes, passesOf } = await countTraffic(await limitedAdapter(context), {
    size: 40,
    box: 16,
    planes: 5,
  });
  expect(passes.filter(({ array }) => array === 'halfDone').map((row) => row.passes)).toEqual([1, 1]);
  expect(passesOf('image')).toBeGreaterThan(2.5);
  expect(passesOf('image')).toBeLessThan(3);
  expect(calls).toMatchObject({ readBacks: 1, submissions: 1, dispatches: 9 });
});
