// Reads plain ASCII numbers straight from a file's bytes.

const NEWLINE = 10;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);

// @inline
function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - 48;
}

// @inline
function isBlank(byte: u8): bool {
  return byte == 32 || byte == 9 || byte == 13;
}

/** Stores the number that starts at `at` and returns where it ends, or returns 0. */
function scanNumber(at: usize, to: usize): usize {
  const negative = load<u8>(at) == 45;
  if (negative || load<u8>(at) == 43) at++;
  let mantissa: u64 = 0;
  let digits = 0;
  let exponent = 0;
  for (; digitAt(at) < 10; at++, digits++) mantissa = 10 * mantissa + digitAt(at);
  if (load<u8>(at) == 46) {
    for (at++; digitAt(at) < 10; at++, digits++, exponent--) mantissa = 10 * mantissa + digitAt(at);
  }
  if (digits == 0 || digits > 19) return 0;
  if ((load<u8>(at) | 32) == 101) {
    const sign = load<u8>(++at) == 45 ? -1 : 1;
    if (sign < 0 || load<u8>(at) == 43) at++;
    if (digitAt(at) >= 10) return 0;
    let power = 0;
    for (; digitAt(at) < 10 && power < 100; at++) power = 10 * power + digitAt(at);
    if (power >= 100) return 0;
    exponent += sign * power;
  }
  const scale = abs(exponent) <= 22 ? load<f64>(POWERS_OF_TEN + 8 * abs(exponent)) : Math.pow(10, abs(exponent));
  const value = exponent < 0 ? <f64>mantissa / scale : <f64>mantissa * scale;
  store<f64>(to, negative ? -value : value);
  return isBlank(load<u8>(at)) || load<u8>(at) == NEWLINE ? at : 0;
}

/**
 * Stores the lines that are exactly `width` plain numbers, column by column, and passes over all others. Returns their
 * count, and stops at `capacity`, the length of a column. The text must end with a newline.
 */
export function scanRows(text: usize, bytes: usize, width: i32, capacity: i32, out: usize): i32 {
  let rows = 0;
  for (let at = text; at < text + bytes && rows < capacity; at++) {
    let column = 0;
    for (; ; column++) {
      while (isBlank(load<u8>(at))) at++;
      const end = column < width ? scanNumber(at, out + 8 * <usize>(column * capacity + rows)) : 0;
      if (end == 0) break;
      at = end;
    }
    if (column == width && load<u8>(at) == NEWLINE) rows++;
    while (load<u8>(at) != NEWLINE) at++;
  }
  return rows;
}
