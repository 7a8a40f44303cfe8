// Rotations travel in quads. A vec4f holds one number of each, and is transformed as two complex numbers: the templates
// are real, so the real and imaginary parts of a result never mix.

/** What changes from one block of rotations to the next. */
struct Block {
  rotations: u32,
  /** 0 while a block is redone for its hits alone. */
  addsToSums: u32,
  threshold: f32,
  /** Nine numbers a rotation. */
  matrices: array<f32>,
}

/** The quads and layers that one dispatch works on. It is the same for every block. */
struct Batch {
  firstQuad: u32,
  quads: u32,
  /** Where the first quad lies in the buffers of templates. */
  firstTemplate: u32,
  /** Counted within the group of layers whose buffers are bound. */
  firstLayer: u32,
  /** How many layers come before that group, and how many there are in all. */
  groupStart: u32,
  layerCount: u32,
}

/** The positions of a layer that count, and where their sums start. */
struct Window {
  width: u32,
  height: u32,
  firstSum: u32,
}

/**
 * Where element `index` of a line lies between two transforms. The first writes across the lines, and the second reads
 * along them. With four lines interleaved, writes fill 64 bytes at a time, and four neighbours share what is read.
 */
fn banded(line: u32, index: u32, lineLength: u32) -> u32 {
  return (line / 4u * lineLength + index) * 4u + line % 4u;
}

/** Which rotations of the block a quad of the batch holds. */
fn rotationsOf(batch: Batch, quad: u32) -> vec4u {
  return 4u * (batch.firstQuad + quad) + vec4u(0u, 1u, 2u, 3u);
}
