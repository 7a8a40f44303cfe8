/**
 * Multiplies a half spectrum by gx[x]·gy[y]·gz[z]. A row holds `rowFloats` floats, and `gx` has one factor for each
 * of them.
 */
export function filterSeparably(
  spectrum: usize,
  rowFloats: usize,
  ny: usize,
  nz: usize,
  gx: usize,
  gy: usize,
  gz: usize,
): void {
  const rowBytes = rowFloats << 2;
  for (let z: usize = 0; z < nz; z++) {
    for (let y: usize = 0; y < ny; y++, spectrum += rowBytes) {
      const gain = load<f32>(gy + (y << 2)) * load<f32>(gz + (z << 2));
      const gains = f32x4.splat(gain);
      let offset: usize = 0;
      for (; offset + 16 <= rowBytes; offset += 16) {
        v128.store(
          spectrum + offset,
          f32x4.mul(v128.load(spectrum + offset), f32x4.mul(v128.load(gx + offset), gains)),
        );
      }
      for (; offset < rowBytes; offset += 4) {
        store<f32>(spectrum + offset, load<f32>(spectrum + offset) * load<f32>(gx + offset) * gain);
      }
    }
  }
}
