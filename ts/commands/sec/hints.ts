/** The science's messages name no flags, since the library and the page show them too. This adds the flag that helps. */

const FLAGS: [advice: RegExp, flags: string][] = [
  [/have it regridded/, '--regrid'],
  [/choose by a pattern of names/, '--files'],
  [/Name the one to use, or use none/, '--uv FILE, or --no-uv'],
  [/say where their tops are/, '--peaks'],
  [/Give it rank 2/, '--ranks'],
  [/try the integral baseline/, '--baseline integral'],
  [/take their plain average/, '--average A-B --buffer none --baseline none'],
  [/subtract neither/, '--buffer none --baseline none'],
  [/Try another count, model or baseline/, '--components, --model, --baseline'],
];

export function withFlagHint(message: string): string {
  const flags = FLAGS.find(([advice]) => advice.test(message))?.[1];
  return flags ? `${message} See ${flags}.` : message;
}
