/** The rings and crosses that the viewer draws over the micrograph. */

export const MARK_STYLES = {
  pick: { colour: '#3df5b0', dash: [] },
  unsure: { colour: '#6fd3ff', dash: [7, 4] },
  weak: { colour: '#ffc94d', dash: [2, 4] },
  rejected: { colour: '#ff6b5e', dash: [] },
};

/** In pixels of the micrograph. A mark without a number cannot be selected. */
export interface Mark {
  x: number;
  y: number;
  kind: keyof typeof MARK_STYLES;
  number?: number;
}

/** In screen pixels. Smaller rings are drawn thin and plain. */
const LARGE_RADIUS = 14;
const NUMBERED_RADIUS = 26;
const MARGIN = 3;

function shapeOf(kind: Mark['kind'], radius: number): Path2D {
  const shape = new Path2D();
  if (kind !== 'rejected') shape.arc(0, 0, radius, 0, 2 * Math.PI);
  for (const side of kind === 'rejected' ? [-0.5, 0.5] : []) {
    shape.moveTo(side * radius, -radius / 2);
    shape.lineTo(-side * radius, radius / 2);
  }
  return shape;
}

/** Draws marks whose x, y and `radius` are in screen pixels. */
export function drawMarks(context: CanvasRenderingContext2D, marks: Mark[], radius: number, selected?: number): void {
  const density = context.getTransform().a;
  const stroke = (target: CanvasRenderingContext2D, kind: Mark['kind']): void => {
    const { colour, dash } = MARK_STYLES[kind];
    target.strokeStyle = colour;
    target.lineWidth = radius < LARGE_RADIUS ? 1.25 : 2;
    target.setLineDash(dash.map((length) => (radius < LARGE_RADIUS ? length / 2 : length)));
    target.stroke(shapeOf(kind, radius));
  };
  const strokeAt = ({ x, y }: Mark, draw: () => void): void => {
    context.save();
    context.translate(x, y);
    draw();
    context.restore();
  };

  for (const kind of ['weak', 'rejected', 'unsure', 'pick'] as const) {
    const own = marks.filter((mark) => mark.kind === kind);
    if (radius >= NUMBERED_RADIUS || own.length === 0) {
      for (const mark of own) strokeAt(mark, () => stroke(context, kind));
      continue;
    }
    // Small rings come in thousands, and copying one is several times faster than stroking each.
    const half = Math.ceil((radius + MARGIN) * density);
    const stamp = new OffscreenCanvas(2 * half, 2 * half);
    const pen = stamp.getContext('2d') as unknown as CanvasRenderingContext2D;
    pen.setTransform(density, 0, 0, density, half, half);
    stroke(pen, kind);
    context.save();
    context.resetTransform();
    for (const { x, y } of own)
      context.drawImage(stamp, Math.round(x * density) - half, Math.round(y * density) - half);
    context.restore();
  }

  const chosen = marks.find(({ number }) => number !== undefined && number === selected);
  if (chosen) {
    strokeAt(chosen, () => {
      context.strokeStyle = '#fff';
      context.lineWidth = 2.5;
      context.stroke(shapeOf('pick', radius + MARGIN));
    });
  }

  context.font = 'bold 13px sans-serif';
  context.textAlign = 'center';
  context.lineWidth = 2.5;
  context.lineJoin = 'round';
  context.strokeStyle = '#000';
  for (const { x, y, kind, number } of radius >= NUMBERED_RADIUS ? marks : []) {
    context.fillStyle = MARK_STYLES[kind].colour;
    context.strokeText(String(number ?? ''), x, y - radius + 15);
    context.fillText(String(number ?? ''), x, y - radius + 15);
  }
}
